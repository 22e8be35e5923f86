/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture with less light than noise: black stays black, and colour fades as the noise overtakes it */

#include <numbers>
#include <span>

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Dark final : public Algorithm
{
public:
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	/* In standard deviations of the noise at black: what its clipping at code 0 adds to the darkest zones. */
	double clippingBias_ = 0.0;
	/* Each from 0 to 1: how far the picture as a whole is under its noise, has no colour to show, and is black. */
	double drowned_ = 0.0;
	double colourless_ = 0.0;
	double black_ = 0.0;
};

namespace {

using Zone = isp::Statistics::Zone;

constexpr Duration kTimeConstant = 200ms;
/* Few such frames are taken in a row. */
constexpr Duration kLongExposure = 1s;

/* Levels in standard deviations of the noise at black, from where each measure is whole to where it is none. */
constexpr sensor::Range<double> kDrownedLevels{ 1.0, 3.0 };
constexpr sensor::Range<double> kColourLevels{ 0.7, 2.0 };
constexpr sensor::Range<double> kLampLevels{ 0.3, 1.2 };
constexpr sensor::Range<double> kBlackLevels{ 0.08, 0.25 };
/* A white surface is up to this many times the mean. What is brighter is a lamp, which keeps its colour. */
constexpr double kWhiteOverMean = 8.0;

/* How much further the coarse denoise reaches in a drowned picture. */
constexpr double kChromaReach = 3.0;
constexpr double kLumaReach = 2.0;
/* Noise is overstated there too: each rare sample that passes for detail or motion would be a speck. */
constexpr double kDrownedVariance = 1.6;
/* In the same deviations: about what the denoise leaves of one frame's noise, and of many frames'. */
constexpr double kNoiseOfStill = 0.5;
constexpr double kNoiseOfVideo = 0.15;

double below(double level, sensor::Range<double> range)
{
	return ramp(level, range.max, range.min);
}

/* What is left of normal noise of unit variance about a level, when all below zero becomes zero. */
struct Clipped {
	explicit Clipped(double level)
	{
		const double kept = std::erfc(-level / std::numbers::sqrt2) / 2;
		const double density = std::exp(-level * level / 2) * std::numbers::inv_sqrtpi / std::numbers::sqrt2;
		mean = level * kept + density;
		variance = kept + level * mean - mean * mean;
	}

	double mean;
	double variance;
};

/*
 * A chip whose black is code 0 loses the lower half of its noise, so its dark is grey. The zones' own variance
 * tells the noise better than the tuning does, within reason. All is in the tuning's deviations, from code 0.
 */
double clippingBias(double black, double mean, double variance)
{
	constexpr sensor::Range<double> kDeviations{ 0.5, 2.0 };
	constexpr double kClear = 8.0;
	constexpr unsigned int kRounds = 12;

	if (mean > kClear)
		return 0.0;

	double deviation = 1.0;
	double level = std::max(mean, black);
	double bias = 0.0;
	for (unsigned int round = 0; round < kRounds; round++) {
		const Clipped clipped(level / deviation);
		bias = clipped.mean * deviation - level;
		level = std::max(mean - bias, black);
		deviation = std::clamp(std::sqrt(variance / clipped.variance), kDeviations.min, kDeviations.max);
	}
	return bias;
}

/* The means of the darkest tenth. */
Zone darkestOf(std::span<Zone> zones)
{
	const size_t count = (zones.size() + 9) / 10;
	std::ranges::nth_element(zones, zones.begin() + static_cast<ptrdiff_t>(count) - 1, {}, &Zone::green);

	Zone darkest;
	for (const Zone &zone : zones.first(count)) {
		darkest.green += zone.green / static_cast<float>(count);
		darkest.detail += zone.detail / static_cast<float>(count);
	}
	return darkest;
}

} /* namespace */

void Dark::process([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		   const isp::Statistics *statistics, [[maybe_unused]] ControlList &metadata)
{
	std::vector<Zone> zones;
	std::ranges::copy_if(statistics->zones, std::back_inserter(zones), &Zone::cells);
	if (zones.empty())
		return;

	const double noise = std::sqrt(frame.noise.floor);
	const double black = std::max(frame.blackLevel, 0.0) / noise;
	const Zone darkest = darkestOf(zones);
	const double bias = clippingBias(black, black + darkest.green / noise, darkest.detail / 2 / frame.noise.floor);

	double mean = -bias;
	double brightest = 0.0;
	for (const Zone &zone : zones) {
		mean += zone.green / noise / static_cast<double>(zones.size());

		/* Less what a hot pixel and the noise may have added. */
		const double doubt = 1.0 / zone.cells + 3 * noise / std::sqrt(zone.cells);
		brightest = std::max(brightest, (std::max({ zone.red, zone.green, zone.blue }) - doubt) / noise);
	}

	const double share = glide(frame.elapsed, kTimeConstant);
	clippingBias_ = std::lerp(clippingBias_, bias, share);

	/* These give way to light at once. */
	const auto follow = [share](double &value, double now) { value = std::min(now, std::lerp(value, now, share)); };
	follow(drowned_, below(mean, kDrownedLevels));
	const double lamp = brightest - kWhiteOverMean * std::max(mean, 0.0);
	follow(colourless_, std::min(below(mean, kColourLevels), below(lamp, kLampLevels)));
	follow(black_, below(mean, kBlackLevels));
}

void Dark::prepare(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		   isp::Params *params)
{
	const double noise = std::sqrt(frame.noise.floor);
	for (float &flare : params->flare)
		flare += static_cast<float>(clippingBias_ * noise);

	/* The rest is noise reduction. */
	if (!params->coarse.enabled())
		return;

	params->coarse.chroma *= static_cast<float>(std::lerp(1.0, kChromaReach, drowned_));
	params->coarse.luma *= static_cast<float>(std::lerp(1.0, kLumaReach, drowned_));

	const auto excess = static_cast<float>(std::lerp(1.0, kDrownedVariance, drowned_));
	params->noise = { params->noise.shot * excess, params->noise.floor * excess };

	/* The output clips what noise is left, which would make black grey too. The gains would tint an even share. */
	const bool averaged = params->temporal.enabled() && frame.exposure < kLongExposure;
	const double lift = black_ * (averaged ? kNoiseOfVideo : kNoiseOfStill) * noise;
	for (size_t colour = 0; colour < 3; colour++)
		params->flare[colour] += static_cast<float>(lift * params->gains[1] / params->gains[colour]);

	/* A camera that switches its filter goes grey once, and not between every two cars at dusk. */
	const std::optional<NightOptions> &night = context.configuration.night;
	if (night && night->hasFilter && night->mode == NightMode::Auto)
		return;

	/* Towards the mix with the least noise. */
	constexpr std::array kGrey{ 0.2, 0.6, 0.2 };
	for (size_t i = 0; float &weight : params->colourMatrix)
		weight = static_cast<float>(std::lerp(weight, kGrey[i++ % 3], colourless_));
}

PARCAM_ALGORITHM(dark, Dark)

} /* namespace parcam::ipa */
