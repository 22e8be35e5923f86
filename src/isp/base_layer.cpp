/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The base layer for local tone: a guided filter of green's logarithm, on a grid */

#include "base_layer.h"

#include <cmath>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "base_layer.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/* Four samples are averaged first, so that noise does not pass for texture. */
void addMoments(const int16_t *greens, int floor, size_t cells, size_t side, int16_t *scratch,
		BaseLayer::Moments *tiles)
{
	/* The squares of that many still fit 32 bits. */
	constexpr int kShift = 5;
	constexpr float kUnit = 1.0F * (1 << kShift) / kStop;

	for (size_t i = 0; i < cells; i += kWords) {
		const Words mean = average(average(load(greens + i - 1), load(greens + i)),
					   average(load(greens + i + 1), load(greens + i + 2)));
		store(hn::ShiftRight<kShift>(logarithm(hn::Add(excess(mean, splat(kPedestal)), splat(floor)))),
		      scratch + i);
	}

	for (size_t from = 0; from < cells; from += side, tiles++) {
		const size_t to = std::min(from + side, cells);
		int sum = 0;
		int squares = 0;
		for (size_t i = from; i < to; i++) {
			sum += scratch[i];
			squares += scratch[i] * scratch[i];
		}
		tiles->count += static_cast<float>(to - from);
		tiles->sum += static_cast<float>(sum) * kUnit;
		tiles->squares += static_cast<float>(squares) * (kUnit * kUnit);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(addMoments);

/* Along the picture's longer side, so that it looks alike at any size. */
constexpr unsigned int kMostTiles = 60;
constexpr unsigned int kTileSideStep = 8;
constexpr unsigned int kRowsPerTile = 4;
/* A node's window spans four tiles each way. That is twice as far as its say reaches, so no edge escapes it. */
constexpr std::array kWindow{ 1.0F, 2.0F, 2.0F, 1.0F };
/* In squared stops: the variance at which texture becomes an edge. */
constexpr float kEdgeVariance = 1.3F;
/* An edge at a window's rim adds little to its variance, yet moves its mean. */
constexpr float kPeakShare = 0.55F;

/* Of the four tiles around a node, in a line of them. The ends repeat. */
BaseLayer::Moments windowSum(const BaseLayer::Moments *tiles, size_t stride, unsigned int count, unsigned int node)
{
	BaseLayer::Moments sum{};
	for (unsigned int i = 0; i < kWindow.size(); i++) {
		const BaseLayer::Moments &tile = tiles[(std::clamp(node + i, 2U, count + 1) - 2) * stride];
		sum.count += kWindow[i] * tile.count;
		sum.sum += kWindow[i] * tile.sum;
		sum.squares += kWindow[i] * tile.squares;
		sum.peak = std::max(sum.peak, tile.peak);
	}
	return sum;
}

} /* namespace */

BaseLayer::BaseLayer(const Window &window)
	: window_(window), shape_{ { window.cells.size.width, kMostTiles + 1 } },
	  logarithms_(1, 1, window.input.size.width), moments_(size_t{ kMostTiles } * kMostTiles),
	  columnMoments_(kMostTiles), nodes_(size_t{ kMostTiles + 1 } * (kMostTiles + 1))
{
}

void BaseLayer::gather(Stage<int16_t> &mosaic, int floor)
{
	const unsigned int side = tileSide_ * window_.step();
	const size_t cells = std::min(mosaic.size().width, tiles_.width * side);

	std::fill_n(moments_.begin(), tiles_.area(), Moments{});
	for (unsigned int i = 0; i < tiles_.height * kRowsPerTile; i++) {
		const unsigned int y = std::min((2 * i + 1) * side / kRowsPerTile, mosaic.size().height - 1);
		const int16_t *greens = mosaic.row(static_cast<int>(y))[filterAt(window_.format.cfa, 0, y) != kGreen];
		HWY_DYNAMIC_DISPATCH(addMoments)(greens, floor, cells, side, logarithms_[0][0],
						 &moments_[size_t{ i / kRowsPerTile } * tiles_.width]);
	}
}

/* The mosaic is measured before its shading is corrected. */
float BaseLayer::shadingStops(const ShadingGrid &shading, unsigned int x, unsigned int y) const
{
	const auto among = [&](unsigned int node, unsigned int origin, unsigned int pixels, unsigned int nodes) {
		const unsigned int pixel = std::min(origin + 2 * node * tileSide_ * window_.step(), pixels - 1);
		return static_cast<float>(pixel * (nodes - 1)) / static_cast<float>(pixels);
	};
	const float across = among(x, window_.area.x, window_.format.size.width, ShadingGrid::kColumns);
	const float down = among(y, window_.area.y, window_.format.size.height, ShadingGrid::kRows);

	const auto column = static_cast<size_t>(across);
	const auto row = static_cast<size_t>(down);
	const auto inRow = [&](size_t at) {
		const float *gains = &shading.gains[kGreen][at * ShadingGrid::kColumns + column];
		return gains[0] + (gains[1] - gains[0]) * (across - static_cast<float>(column));
	};
	const float gain = inRow(row) + (inRow(row + 1) - inRow(row)) * (down - static_cast<float>(row));
	return std::log2(static_cast<float>(limited(gain, 1, ShadingGrid::kMaxGain)));
}

void BaseLayer::measure(Stage<int16_t> &mosaic, int floor, const ShadingGrid &shading)
{
	const Size cells = window_.cells.size;
	tileSide_ = roundUp(divideUp(std::max(cells.width, cells.height), kMostTiles), kTileSideStep);
	tiles_ = { divideUp(cells.width, tileSide_), divideUp(cells.height, tileSide_) };
	shape_.reset({ cells.width, tiles_.height + 1 });
	gather(mosaic, floor);
	for (Moments &tile : std::span(moments_).first(tiles_.area()))
		tile.peak = tile.variance();

	Node *node = nodes_.data();
	for (unsigned int y = 0; y <= tiles_.height; y++) {
		for (unsigned int x = 0; x < tiles_.width; x++)
			columnMoments_[x] = windowSum(&moments_[x], tiles_.width, tiles_.height, y);

		for (unsigned int x = 0; x <= tiles_.width; x++) {
			const Moments window = windowSum(columnMoments_.data(), 1, tiles_.width, x);
			const float mean = window.sum / window.count;
			const float variance = std::max(window.variance(), kPeakShare * window.peak);

			/* The cube makes a strong edge count in full. */
			const float edge = variance / kEdgeVariance;
			const float weight = 1 - 1 / (1 + edge * edge * edge);
			*node++ = { weight,
				    (1 - weight) * (mean + (shading.enabled ? shadingStops(shading, x, y) : 0.0F)) };
		}
	}
}

} /* namespace parcam::isp */
#endif
