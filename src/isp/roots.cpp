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

void rootRow(const int16_t *in, int offset, size_t cells, int16_t *out)
{
	/* Towards zero the root is so steep that the mosaic's rounding would steer the demosaic. */
	const Words foot = splat(offset / 2);

	for (size_t i = 0; i < cells; i += kWords) {
		const Words level = hn::Max(hn::Add(load(in + i), splat(offset - kPedestal)), foot);
		store(squareRoot(level), out + i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(rootRow);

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

Roots::Roots(Stage<int16_t> &mosaic, const RootsSetup &setup)
	: MosaicStage(mosaic.shape(), kRootsDepth), mosaic_(mosaic), setup_(setup)
{
}

void Roots::fill(int y, Line<int16_t> out)
{
	const Line<int16_t> in = mosaic_.row(y);
	for (unsigned int parity = 0; parity < 2; parity++)
		HWY_DYNAMIC_DISPATCH(rootRow)(in[parity], setup_.offset, size().width, out[parity]);
}

} /* namespace parcam::isp */
#endif
