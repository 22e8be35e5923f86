/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The whole frame that the three kinds of denoise work on */

#include "history.h"

#include <cmath>

#include "binning.h"

namespace parcam::isp {

namespace {

constexpr uint32_t kMostFramesMissed = 3;
/* Beyond this factor, the earlier frames have other noise than is expected of them. */
constexpr double kMostExposureChange = 2.0;
/* Beyond this one the picture is meant to jump, and what was clipped would show. */
constexpr double kMostLevelChange = 1.25;
constexpr double kUnseenLevelChange = 1.001;
/* Rounding is noise too. */
constexpr double kLeastVariance = 1.0;

bool isWithinFactor(double ratio, double factor)
{
	return ratio <= factor && ratio >= 1 / factor;
}

} /* namespace */

History::History(const Window &window)
	: window_(window), mosaic_(window.mosaic.size.height + kBlockHeight, 2, window.mosaic.size.width),
	  blocks_(size_t{ 2 } * window.blocks.size.height, kWeight + 1, window.blocks.size.width)
{
}

bool History::continues(const Conditions &frame) const
{
	if (!last_ || !frame.temporal.enabled() || frame.crop != last_->crop || frame.binning != last_->binning ||
	    frame.temporal.sequence - last_->temporal.sequence - 1 > kMostFramesMissed ||
	    !isWithinFactor(frame.temporal.exposure / last_->temporal.exposure, kMostExposureChange) ||
	    std::abs(frame.headroom - last_->headroom) > 1)
		return false;

	return std::ranges::equal(frame.response, last_->response, [&](double now, double before) {
		return isWithinFactor(std::ldexp(now / before, frame.headroom - last_->headroom), kMostLevelChange);
	});
}

void History::advance(const LevelsSetup &levels, const MergeSetup &merge, const Params &params)
{
	Conditions frame{ params.temporal, params.crop, window_.binning, levels.headroom, {} };

	for (unsigned int y = 0; y < 2; y++) {
		for (unsigned int x = 0; x < 2; x++) {
			const size_t colour = blockColourAt(window_.format.cfa, x, y);
			const auto noiseOf = [&](const LevelsSetup &exposure, const NoiseLevel &raw) {
				const double scale = exposure.scales[y][x];
				const double share = binnedVariance(window_, colour);
				const double floor = limited(raw.floor, 0, 1) * scale * scale * share;
				return NoiseLevel{ static_cast<float>(limited(raw.shot, 0, 1) * scale * share),
						   static_cast<float>(std::max(floor, kLeastVariance)) };
			};

			frame.response[colour] = levels.scales[y][x] * params.temporal.exposure;
			step_.noise[colour] = { noiseOf(levels, params.noise), 0.0F, {} };
			if (merge.enabled) {
				step_.noise[colour].knee = static_cast<float>(merge.start - kPedestal);
				step_.noise[colour].above = noiseOf(merge.shortLevels, params.merge.shortNoise);
			}
		}
	}

	step_.fresh = !continues(frame);
	step_.leastWeight = rounded(INT16_MAX / limited(params.temporal.frames, 1, TemporalDenoise::kMaxFrames));
	step_.ceiling = static_cast<int16_t>(levels.ceiling);
	for (size_t colour = 0; !step_.fresh && colour < step_.growth.size(); colour++) {
		/* AE and AWB never quite rest. A change too small to see waits for more, which spares the scaling. */
		if (isWithinFactor(frame.response[colour] / last_->response[colour], kUnseenLevelChange))
			frame.response[colour] = last_->response[colour];
		step_.growth[colour] = rounded((frame.response[colour] / last_->response[colour] - 1) * 32768 / 2);
	}

	last_ = frame;
	turn_ = 1 - turn_;
}

} /* namespace parcam::isp */
