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

/* No gain is below one, so what was clipped is clipped again, and stays neutral. */
void shadeRow(const int16_t *in, const int16_t *upper, const int16_t *lower, int share, int ceiling,
	      size_t cells, int16_t *out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words above = load(upper + i);
		const Words gain = hn::Add(above, mulQ15(hn::Sub(load(lower + i), above), splat(share)));

		const Words sample = load(in + i);
		const Words light = hn::Sub(sample, splat(kPedestal));
		const Words half = mulQ15(hn::SaturatedAdd(light, light), gain);
		store(clamp(hn::SaturatedAdd(sample, hn::SaturatedAdd(half, half)), splat(0), splat(ceiling)), out + i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(shadeRow);

constexpr int kUnity = 1 << 13;

} /* namespace */

ShadingSetup::ShadingSetup(const Window &window, unsigned int reduction)
	: window_(window), reduction_(reduction), rows_(size_t{ 2 } * ShadingGrid::kRows, 2, cells())
{
}

/* Where a sample's centre lies among the nodes. Always short of the last. */
double ShadingSetup::amongNodes(unsigned int sample, unsigned int origin, unsigned int pixels, unsigned int nodes) const
{
	const double centre = origin + (sample + 0.5) * reduction_ * window_.step();
	return std::min(centre, pixels - 0.5) * ((nodes - 1.0) / pixels);
}

void ShadingSetup::widen(const float *nodes, unsigned int parity, int16_t *plane) const
{
	std::array<double, ShadingGrid::kColumns> gains;
	for (size_t node = 0; node < gains.size(); node++)
		gains[node] = (limited(nodes[node], 1, ShadingGrid::kMaxGain) - 1) * kUnity;

	for (unsigned int x = parity; x < 2 * cells(); x += 2) {
		const double at = amongNodes(x, area_.x, window_.format.size.width, ShadingGrid::kColumns);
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
				widen(&grid_.gains[filterAt(window_.format.cfa, x, y)][size_t{ row } * ShadingGrid::kColumns],
				      x, gains(row, y)[x]);
		}
	}
}

void ShadingSetup::apply(const int16_t *in, int y, unsigned int parity, int ceiling, int16_t *out) const
{
	const double at = amongNodes(y, area_.y, window_.format.size.height, ShadingGrid::kRows);
	const auto node = static_cast<unsigned int>(at);
	const int share = rounded((at - node) * INT16_MAX);

	HWY_DYNAMIC_DISPATCH(shadeRow)(in, gains(node, y)[parity], gains(node + 1, y)[parity], share, ceiling,
				       cells(), out);
}

Shading::Shading(Stage<int16_t> &mosaic, const LevelsSetup &levels, const ShadingSetup &setup)
	: MosaicStage(mosaic.shape(), 1), mosaic_(mosaic), levels_(levels), setup_(setup)
{
}

void Shading::fill(int y, Line<int16_t> out)
{
	const Line<int16_t> in = mosaic_.row(y);
	for (unsigned int parity = 0; parity < 2; parity++)
		setup_.apply(in[parity], y, parity, levels_.ceiling(), out[parity]);
}

} /* namespace parcam::isp */
#endif
