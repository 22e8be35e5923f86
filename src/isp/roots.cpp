/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mosaic's square roots, on which the demosaic works */

#include "roots.h"

#include <cmath>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "roots.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

HWY_INLINE Words rootOf(Words sample, int offset)
{
	/* Towards zero the root is so steep that the mosaic's rounding would steer the demosaic. */
	return squareRoot(hn::Max(hn::Add(sample, splat(offset - kPedestal)), splat(offset / 2)));
}

void rootRow(Line<int16_t> in, int offset, size_t cells, Line<int16_t> out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words even = rootOf(load(in[0] + i), offset);
		const Words odd = rootOf(load(in[1] + i), offset);
		store(even, out[0] + i);
		store(odd, out[1] + i);
	}
}

/* The shading costs little here: it runs while the loop waits for the roots. */
void shadedRootRow(Line<int16_t> in, const std::array<ShadingRow, 2> gains, int ceiling, int offset, size_t cells,
		   Line<int16_t> out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words even = shaded(load(in[0] + i), gains[0], i, ceiling);
		const Words odd = shaded(load(in[1] + i), gains[1], i, ceiling);
		store(rootOf(even, offset), out[0] + i);
		store(rootOf(odd, offset), out[1] + i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(rootRow);
HWY_EXPORT(shadedRootRow);

/* Green looks seven rows ahead, and video runs a few ahead of a still of the same frame. */
constexpr unsigned int kRootsDepth = 14;

constexpr int kLeastOffset = kWhite / 4096;
constexpr int kMostOffset = kWhite / 2;
/* Noise is cut off at half of the offset below black. Any nearer, that would tint the dark. */
constexpr double kClearDeviations = 6.0;

} /* namespace */

void RootsSetup::update(const LevelsSetup &levels, const Params &params)
{
	/* With no tone curve, the levels are already what the picture shows. */
	static constexpr Params::ToneCurve kNoCurve = Params::linearTone();
	if (params.tone == kNoCurve) {
		offset = kMostOffset;
		return;
	}

	const double scale = std::max(std::ranges::max(levels.scales[0]), std::ranges::max(levels.scales[1]));
	const double deviation = scale * std::sqrt(limited(params.noise.floor, 0, 1));
	offset = 2 * rounded(limited(kClearDeviations * deviation, kLeastOffset, kMostOffset) / 2);
}

Roots::Roots(Stage<int16_t> &mosaic, const LevelsSetup &levels, const ShadingSetup &shading, const RootsSetup &setup)
	: MosaicStage(mosaic.shape(), kRootsDepth), mosaic_(mosaic), levels_(levels), shading_(shading), setup_(setup)
{
}

void Roots::fill(int y, Line<int16_t> out)
{
	const Line<int16_t> in = mosaic_.row(y);
	if (shading_.enabled())
		HWY_DYNAMIC_DISPATCH(shadedRootRow)(in, { shading_.row(y, 0), shading_.row(y, 1) }, levels_.ceiling(),
						    setup_.offset, size().width, out);
	else
		HWY_DYNAMIC_DISPATCH(rootRow)(in, setup_.offset, size().width, out);
}

} /* namespace parcam::isp */
#endif
