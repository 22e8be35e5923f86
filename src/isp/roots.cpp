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

/* Denoise and shading cost little here: they run while the loop waits for the roots. */
template<bool Smooths, bool Shades>
HWY_INLINE void takeRoots(const std::array<SmoothingRow, 2> planes, const std::array<ShadingRow, 2> gains, int ceiling,
			  int offset, size_t cells, Line<int16_t> out)
{
	for (size_t parity = 0; parity < 2; parity++) {
		const auto level = [&](size_t i) HWY_ATTR {
			const Words sample = Smooths ? smoothed(planes[parity], i) : load(planes[parity].samples + i);
			return Shades ? shaded(sample, gains[parity], i, ceiling) : sample;
		};

		/* The roots lag behind, so that they need not wait for their input. */
		int16_t *plane = out[parity];
		const size_t end = roundUp(cells, kWords);
		const size_t lag = std::min(end, 8 * kWords);
		for (size_t i = 0; i < lag; i += kWords)
			store(level(i), plane + i);
		for (size_t i = lag; i < end; i += kWords) {
			store(rootOf(load(plane + i - lag), offset), plane + i - lag);
			store(level(i), plane + i);
		}
		for (size_t i = end - lag; i < end; i += kWords)
			store(rootOf(load(plane + i), offset), plane + i);
	}
}

/* What is off has null pointers. */
void rootRow(const std::array<SmoothingRow, 2> &planes, const std::array<ShadingRow, 2> &gains, int ceiling, int offset,
	     size_t cells, Line<int16_t> out)
{
	if (planes[0].reach && gains[0].upper)
		takeRoots<true, true>(planes, gains, ceiling, offset, cells, out);
	else if (planes[0].reach)
		takeRoots<true, false>(planes, gains, ceiling, offset, cells, out);
	else if (gains[0].upper)
		takeRoots<false, true>(planes, gains, ceiling, offset, cells, out);
	else
		takeRoots<false, false>(planes, gains, ceiling, offset, cells, out);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(rootRow);

/* Green looks seven rows ahead, and video runs a few ahead of a still of the same frame. */
constexpr unsigned int kRootsDepth = 18;

constexpr int kLeastOffset = kWhite / 4096;
constexpr int kMostOffset = kWhite / 2;
/* Noise is cut off at half of the offset below black. Any nearer, that would tint the dark. */
constexpr double kClearDeviations = 6.0;

} /* namespace */

void RootsSetup::update(const LevelsSetup &levels, const Params &params)
{
	everyBit = params.localTone.enabled();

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
	std::array<SmoothingRow, 2> planes{};
	if (denoise_)
		planes = denoise_->secondAxis(y);

	std::array<ShadingRow, 2> gains{};
	for (unsigned int parity = 0; parity < 2; parity++) {
		if (!denoise_)
			planes[parity].samples = mosaic_.row(y)[parity];
		if (shading_.enabled())
			gains[parity] = shading_.row(y, parity);
	}

	HWY_DYNAMIC_DISPATCH(rootRow)(planes, gains, levels_.ceiling, setup_.offset, size().width, out);
}

} /* namespace parcam::isp */
#endif
