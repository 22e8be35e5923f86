/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes one mosaic of a long exposure and a short one */

#include "merge.h"

#include <cmath>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "merge.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

template<bool ShortIsNewer>
HWY_INLINE void mergePlane(const int16_t *longs, const int16_t *shorts, const MergeSetup &setup, size_t cells,
			   int16_t *out)
{
	const Words start = splat(setup.start);
	const Words end = splat(setup.end);
	const Words span = splat(setup.end - setup.start);
	const Words perStep = splat((INT16_MAX - 1) / (setup.end - setup.start) + 1);
	const auto whole = hn::Set(kU16, INT16_MAX);
	const Words leastReach = splat(setup.reach);
	const Words reachSlope = splat(setup.reachSlope);

	for (size_t i = 0; i < cells; i += kWords) {
		const Words longSample = load(longs + i);
		const Words shortSample = load(shorts + i);
		const Words longShare = hn::BitCast(
			kI16,
			hn::Min(hn::BitCast(kU16, hn::Mul(hn::Min(excess(end, longSample), span), perStep)), whole));

		/* Where the two disagree something has moved, and the newer one is right. */
		if constexpr (ShortIsNewer) {
			const Words reach =
				hn::SaturatedAdd(leastReach, mulQ15(excess(longSample, splat(kPedestal)), reachSlope));
			const Words pull = fadeOut(hn::Sub(longSample, shortSample), reach);
			store(hn::Add(shortSample, mulQ15(pull, longShare)), out + i);
		} else {
			store(towards(hn::Max(shortSample, hn::Min(longSample, start)), longSample, longShare),
			      out + i);
		}
	}
}

void mergeExposures(Line<int16_t> longs, Line<int16_t> shorts, const MergeSetup &setup, size_t cells,
		    Line<int16_t> out)
{
	for (size_t parity = 0; parity < 2; parity++) {
		if (setup.shortIsNewer)
			mergePlane<true>(longs[parity], shorts[parity], setup, cells, out[parity]);
		else
			mergePlane<false>(longs[parity], shorts[parity], setup, cells, out[parity]);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(mergeExposures);

/* Of the long exposure's range. Many chips bend before they clip. */
constexpr double kHandOverStart = 0.6;
constexpr double kHandOverEnd = 0.9;
/* The long sample keeps all its say up to half of this. */
constexpr double kMotionDeviations = 9.0;

} /* namespace */

MergeSetup::Kept::Kept(const RawFormat &format)
	: samples(format.size.height, 1, format.bytesPerRow())
{
	for (size_t y = 0; y < format.size.height; y++)
		rows.push_back(samples[y][0]);
}

MergeSetup::MergeSetup(const Window &window)
	: shortLevels(window), kept_{ Kept(window.format), Kept(window.format) }
{
}

void MergeSetup::update(RawRows input, const Params &params, LevelsSetup &levels)
{
	enabled = params.merge.enabled();
	if (!enabled) {
		levels.update(input, params, Channel::None);
		return;
	}

	shortIsNewer = params.merge.channel == Channel::Short;
	const Kept &kept = kept_[!shortIsNewer];
	const RawRows older = kept.valid ? RawRows(kept.rows) : input;
	levels.update(shortIsNewer ? older : input, params, Channel::Long);
	shortLevels.update(shortIsNewer ? input : older, params, Channel::Short);

	/* With no other frame, the hand-over lies outside the range. */
	const double range = levels.maps[0][0].ceiling - kPedestal;
	start = kPedestal + rounded(kHandOverStart * range);
	if (!kept.valid)
		start = shortIsNewer ? -1 : kPedestal + kWhite;
	end = start + (kept.valid ? std::max<int>(rounded((kHandOverEnd - kHandOverStart) * range), 1) : 1);

	/* A straight line through the short exposure's noise, at black and at the hand-over. */
	const double scale = std::max(std::ranges::max(shortLevels.scales[0]), std::ranges::max(shortLevels.scales[1]));
	const auto reachAt = [&](double level) {
		return kMotionDeviations * scale *
		       std::sqrt(limited(params.merge.shortNoise.variance(level / scale), 0, 1));
	};
	reach = rounded(limited(reachAt(range / 16), 0, INT16_MAX));
	reachSlope = rounded(limited((reachAt(range) - reach) / range * 32768, 0, INT16_MAX));
}

void MergeSetup::keep(RawRows input, Channel channel)
{
	if (channel == Channel::None) {
		kept_[0].valid = kept_[1].valid = false;
		return;
	}

	Kept &kept = kept_[channel == Channel::Short];
	for (size_t y = 0; y < kept.rows.size(); y++)
		std::copy_n(input[y], shortLevels.window.format.bytesPerRow(), kept.samples[y][0]);
	kept.valid = true;
}

Merge::Merge(Levels &longExposure, const MergeSetup &setup)
	: MosaicStage(longExposure.shape(), kDepthForTemporal), long_(longExposure), short_(setup.shortLevels),
	  setup_(setup)
{
}

void Merge::fill(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(mergeExposures)(long_.row(y), short_.row(y), setup_, size().width, out);
}

} /* namespace parcam::isp */
#endif
