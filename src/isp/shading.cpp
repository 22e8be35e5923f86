/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lens shading: a gain for each sample, from a grid */

#include "shading.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "shading.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

void shadeRow(const int16_t *in, const ShadingRow gains, int ceiling, size_t cells, int16_t *out)
{
	for (size_t i = 0; i < cells; i += kWords)
		store(shaded(load(in + i), gains, i, ceiling), out + i);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(shadeRow);

constexpr int kUnity = 1 << 13;

/* Where the centre of a sample that spans so many pixels lies among the nodes. Always short of the last. */
double amongNodes(unsigned int sample, unsigned int span, unsigned int origin, unsigned int pixels, unsigned int nodes)
{
	return std::min(origin + (sample + 0.5) * span, pixels - 0.5) * ((nodes - 1.0) / pixels);
}

} /* namespace */

ShadingSetup::ShadingSetup(const Window &window, Size reduction)
	: window_(window), reduction_(reduction), rows_(size_t{ 2 } * ShadingGrid::kRows, 2, cells())
{
}

void ShadingSetup::widen(const float *nodes, unsigned int parity, int16_t *plane) const
{
	std::array<double, ShadingGrid::kColumns> gains;
	for (size_t node = 0; node < gains.size(); node++)
		gains[node] = (limited(nodes[node], 1, ShadingGrid::kMaxGain) - 1) * kUnity;

	for (unsigned int x = parity; x < 2 * cells(); x += 2) {
		const double at = amongNodes(x, reduction_.width * window_.step(), area_.x,
					     window_.format.size.width, ShadingGrid::kColumns);
		const auto node = static_cast<unsigned int>(at);
		plane[x / 2] = rounded(gains[node] + (at - node) * (gains[node + 1] - gains[node]));
	}
}

void ShadingSetup::update(const ShadingGrid &grid)
{
	if (!grid.enabled)
		grid_.enabled = false;
	if (!grid.enabled || (grid == grid_ && window_.area == area_ && window_.binning == binning_))
		return;

	grid_ = grid;
	area_ = window_.area;
	binning_ = window_.binning;
	for (unsigned int row = 0; row < ShadingGrid::kRows; row++) {
		for (int y = 0; y < 2; y++) {
			for (unsigned int x = 0; x < 2; x++)
				widen(&grid_.gains[filterAt(window_.format.cfa, x, y)]
						  [size_t{ row } * ShadingGrid::kColumns],
				      x, gains(row, y)[x]);
		}
	}
}

ShadingRow ShadingSetup::row(int y, unsigned int parity) const
{
	const double at = amongNodes(y, reduction_.height * window_.step(), area_.y,
				     window_.format.size.height, ShadingGrid::kRows);
	const auto node = static_cast<unsigned int>(at);
	return { gains(node, y)[parity], gains(node + 1, y)[parity], rounded((at - node) * INT16_MAX) };
}

void ShadingSetup::apply(const int16_t *in, int y, unsigned int parity, int ceiling, int16_t *out) const
{
	HWY_DYNAMIC_DISPATCH(shadeRow)(in, row(y, parity), ceiling, cells(), out);
}

Shading::Shading(Stage<int16_t> &mosaic, const LevelsSetup &levels, const ShadingSetup &setup)
	: MosaicStage(mosaic.shape(), 1), mosaic_(mosaic), levels_(levels), setup_(setup)
{
}

void Shading::fill(int y, Line<int16_t> out)
{
	const Line<int16_t> in = mosaic_.row(y);
	for (unsigned int parity = 0; parity < 2; parity++)
		setup_.apply(in[parity], y, parity, levels_.ceiling, out[parity]);
}

} /* namespace parcam::isp */
#endif
