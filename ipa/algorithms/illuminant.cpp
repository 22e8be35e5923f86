/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the light's colour in a frame's zones */

#include "ipa/algorithms/illuminant.h"

#include <algorithm>
#include <cmath>

namespace parcam::ipa {

namespace {

constexpr sensor::Range<double> kAnyLight{ 2000.0, 12000.0 };
constexpr double kMiredStep = 5.0;
constexpr double kGreySpread = 0.02;

/* Equal steps in mireds look like equal changes of colour. It is its own inverse. */
double mired(double kelvin)
{
	return 1e6 / kelvin;
}

double squared(double value)
{
	return value * value;
}

/* From 1, for a surface that is exactly grey under that light, down to 0. */
double greyness(Chroma surface, Chroma white, double tintSpread)
{
	const double red = surface.red - white.red;
	const double blue = surface.blue - white.blue;
	return 1.0 / squared(1.0 + (squared((red - blue) / kGreySpread) + squared((red + blue) / tintSpread)) / 2);
}

/*
 * Much of one exact grey, as around a chart, is seldom chance. Real scenes rarely have that,
 * so the filter has not learnt it. Returns the logarithm of a factor on a light's probability.
 */
double plainGreyPrior(double share)
{
	constexpr double kMost = 10.0;
	constexpr double kHalfwayShare = 0.35;

	return kMost * squared(share) / (squared(share) + squared(kHalfwayShare));
}

/* Few lamps are as bright as day. Returns the logarithm of a factor on a light's probability. */
double daylightPrior(double at, double lux)
{
	constexpr sensor::Range<double> kDoubtful{ 4000.0, 14000.0 };
	constexpr double kWarmestDaylight = 220.0;
	constexpr double kSpread = 8.0;

	if (!(lux > kDoubtful.min))
		return 0.0;

	const double outdoors = std::min(std::log(lux / kDoubtful.min) / std::log(kDoubtful.max / kDoubtful.min), 1.0);
	return -squared(outdoors * outdoors * std::max(at - kWarmestDaylight, 0.0) / kSpread) / 2;
}

} /* namespace */

void IlluminantFinder::readTuning(const yaml::Node &awb)
{
	minLevel_ = awb["min_level"].number(0.0001, 0.5, minLevel_);
	warmSpread_ = awb["warm_spread"].number(0.01, 2.0, warmSpread_);
	coolSpread_ = awb["cool_spread"].number(0.01, 2.0, coolSpread_);
	tintSpread_ = awb["tint_spread"].number(0.01, 2.0, tintSpread_);
	maxTint_ = awb["max_tint"].number(0.0, 1.0, maxTint_);

	for (const yaml::Node &item : awb["curve"].items()) {
		const auto ratio = [&](std::string_view key) {
			return std::log(
				item[key].required("the raw level of grey, over green's").number(0.05, 20.0, 1.0));
		};
		const double at = mired(item["kelvin"].required("a colour temperature").number(1000, 20000, 5000));

		if (std::ranges::count(curve_, at, &CurvePoint::mired))
			item["kelvin"].fail("has a point already; keep one");
		curve_.push_back({ at, { ratio("red"), ratio("blue") } });
	}

	std::ranges::sort(curve_, {}, &CurvePoint::mired);

	for (const yaml::Node &item : awb["known_lights"].items())
		knownLights_.push_back(
			{ mired(item["kelvin"].required("a colour temperature").number(1000, 20000, 5000)),
			  item["reach"].number(1.0, 100.0, 20.0) });
}

sensor::Range<double> IlluminantFinder::kelvinRange() const
{
	if (curve_.size() < 2)
		return kAnyLight;
	return { mired(curve_.back().mired), mired(curve_.front().mired) };
}

Chroma IlluminantFinder::whiteAt(double at) const
{
	if (curve_.size() < 2)
		return curve_.empty() ? Chroma() : curve_[0].white;

	at = std::clamp(at, curve_.front().mired, curve_.back().mired);
	const auto above = std::ranges::lower_bound(curve_.begin() + 1, curve_.end(), at, {}, &CurvePoint::mired);
	const auto below = above - 1;
	const double share = (at - below->mired) / (above->mired - below->mired);

	return { std::lerp(below->white.red, above->white.red, share),
		 std::lerp(below->white.blue, above->white.blue, share) };
}

WhiteBalance IlluminantFinder::atTemperature(double kelvin) const
{
	const Chroma white = whiteAt(mired(kelvin));
	return { std::exp(-white.red), std::exp(-white.blue), kelvin };
}

WhiteBalance IlluminantFinder::withGains(double redGain, double blueGain) const
{
	WhiteBalance balance{ redGain, blueGain };
	if (curve_.size() < 2)
		return balance;

	/* Red over blue rises steadily along the curve. */
	double cool = curve_.front().mired;
	double warm = curve_.back().mired;
	while (warm - cool > 0.01) {
		const double middle = (cool + warm) / 2;
		const Chroma white = whiteAt(middle);
		(white.red - white.blue < std::log(blueGain / redGain) ? cool : warm) = middle;
	}

	balance.kelvin = mired(cool);
	return balance;
}

std::vector<IlluminantFinder::Sample> IlluminantFinder::usableZones(std::span<const isp::Statistics::Zone> zones) const
{
	std::vector<Sample> samples;

	for (const isp::Statistics::Zone &zone : zones) {
		if (!hasUsableColour(zone, minLevel_))
			continue;

		/* Bright surfaces are more often white, and their ratios less noisy. */
		samples.push_back({ { std::log(zone.red / zone.green), std::log(zone.blue / zone.green) },
				    std::cbrt(zone.red * zone.green * zone.blue) });
	}

	return samples;
}

/*
 * How usual it is, up to a factor, that a surface looks like this under that
 * light. Earth, wood, skin and stone are warm and few things are blue, so the
 * spread is lopsided. A strong colour is about as likely under any light: a
 * green or red area, however large, has next to no say. True greys are common
 * too, and without their narrow peak the warm side is flat enough to drift along.
 */
double IlluminantFinder::likelihood(Chroma surface, Chroma white) const
{
	constexpr double kStrongColour = 0.1;

	const double red = surface.red - white.red;
	const double blue = surface.blue - white.blue;
	const double warmth = (red - blue) * M_SQRT1_2;
	const double tint = (red + blue) * M_SQRT1_2;

	const double distance = squared(warmth / (warmth > 0.0 ? warmSpread_ : coolSpread_)) +
				squared(tint / tintSpread_);
	return kStrongColour + 1.0 / squared(1.0 + distance) + greyness(surface, white, kGreySpread);
}

std::vector<IlluminantFinder::Candidate> IlluminantFinder::candidates(std::span<const isp::Statistics::Zone> zones,
								      sensor::Range<double> kelvin) const
{
	const double first = std::clamp(mired(kelvin.max), curve_.front().mired, curve_.back().mired);
	const double last = std::clamp(mired(kelvin.min), first, curve_.back().mired);
	const int steps = std::max(1, static_cast<int>((last - first) / kMiredStep));
	const SceneColours colours(zones, minLevel_);

	std::vector<Candidate> all;
	all.reserve(steps + 1);
	for (int step = 0; step <= steps; step++) {
		const double at = std::lerp(first, last, static_cast<double>(step) / steps);
		all.push_back({ at, whiteAt(at), colours.under(whiteAt(at), at) });
	}
	return all;
}

/*
 * The mean of the candidates, by their probabilities. Unlike the best of them,
 * it does not leap between two that are nearly as good. The filter knows real
 * scenes; likelihood() adds the weight of true greys, and the tuning's say.
 */
double IlluminantFinder::searchCurve(const std::vector<Candidate> &candidates, const std::vector<Sample> &samples,
				     std::optional<double> lux) const
{
	constexpr double kFilterWeight = 1.7;
	constexpr double kLikelihoodWeight = 1.5;

	double total = 0.0;
	for (const Sample &sample : samples)
		total += sample.weight;

	std::vector<double> scores;
	scores.reserve(candidates.size());
	for (const Candidate &candidate : candidates) {
		double votes = 0.0;
		double grey = 0.0;
		for (const Sample &sample : samples) {
			votes += sample.weight * std::log(likelihood(sample.chroma, candidate.white));
			/* A curve of few points passes beside the true grey. */
			grey += sample.weight * greyness(sample.chroma, candidate.white, tintSpread_);
		}

		scores.push_back(kFilterWeight * applyFilter(filter_, candidate.features) +
				 kLikelihoodWeight * votes / total + plainGreyPrior(grey / total) +
				 (lux ? daylightPrior(candidate.mired, *lux) : 0.0));
	}

	const double best = std::ranges::max(scores);
	double sum = 0.0;
	double chances = 0.0;
	for (size_t i = 0; i < scores.size(); i++) {
		const double chance = std::exp(scores[i] - best);
		sum += chance * candidates[i].mired;
		chances += chance;
	}
	return sum / chances;
}

/*
 * Fluorescent and LED light lies a little off the curve. White moves across it, towards the
 * greys that are seen. Daylight keeps to the curve, so there a tint is mostly the surfaces' own.
 */
Chroma IlluminantFinder::tinted(const std::vector<Sample> &samples, double at) const
{
	constexpr double kShareByDay = 0.3;

	const Chroma onCurve = whiteAt(at);
	const Chroma seen = nearbyMean(samples, onCurve);
	const Chroma cooler = whiteAt(at - 1.0);
	const Chroma warmer = whiteAt(at + 1.0);

	const double heading = std::atan2(warmer.blue - cooler.blue, warmer.red - cooler.red);
	const Chroma across{ -std::sin(heading), std::cos(heading) };
	const double tint = std::lerp(kShareByDay, 1.0, lampShare(at)) *
			    ((seen.red - onCurve.red) * across.red + (seen.blue - onCurve.blue) * across.blue);

	return { onCurve.red + std::clamp(tint * across.red, -maxTint_, maxTint_),
		 onCurve.blue + std::clamp(tint * across.blue, -maxTint_, maxTint_) };
}

Chroma IlluminantFinder::nearbyMean(const std::vector<Sample> &samples, Chroma centre) const
{
	Chroma sum;
	double total = 0.0;

	for (const Sample &sample : samples) {
		const double distance = squared(sample.chroma.red - centre.red) +
					squared(sample.chroma.blue - centre.blue);
		const double weight = sample.weight / squared(1.0 + distance / squared(tintSpread_));
		sum.red += weight * sample.chroma.red;
		sum.blue += weight * sample.chroma.blue;
		total += weight;
	}

	return { sum.red / total, sum.blue / total };
}

/*
 * Most surfaces take away blue, and many red too. So among the bright zones
 * with no extreme colour, white lies at the blue edge and a little to the red.
 */
Chroma IlluminantFinder::guessWithoutCurve(std::vector<Sample> samples)
{
	constexpr double kRedQuantile = 0.5;
	constexpr double kBlueQuantile = 0.93;
	constexpr double kExtreme = 0.6;

	const auto quantile = [&](double Chroma::*axis, double share) {
		std::ranges::sort(samples, {}, [&](const Sample &sample) { return sample.chroma.*axis; });

		double left = 0.0;
		for (const Sample &sample : samples)
			left += share * squared(sample.weight);

		const auto found = std::find_if(samples.begin(), samples.end() - 1, [&](const Sample &sample) {
			return (left -= squared(sample.weight)) <= 0.0;
		});
		return found->chroma.*axis;
	};

	const Chroma middle{ quantile(&Chroma::red, 0.5), quantile(&Chroma::blue, 0.5) };
	std::erase_if(samples, [&](const Sample &sample) {
		return std::hypot(sample.chroma.red - middle.red, sample.chroma.blue - middle.blue) > kExtreme;
	});

	if (samples.empty())
		return middle;
	return { quantile(&Chroma::red, kRedQuantile), quantile(&Chroma::blue, kBlueQuantile) };
}

/* A known light takes all estimates within its reach, and lets go gradually by twice as far. */
Chroma IlluminantFinder::drawnToKnownLights(Chroma white, double at) const
{
	const auto distance = [&](const KnownLight &light) { return std::abs(at - light.mired) / light.reach; };
	const auto nearest = std::ranges::min_element(knownLights_, {}, distance);
	if (nearest == knownLights_.end())
		return white;

	const Chroma known = whiteAt(nearest->mired);
	const double freedom = std::clamp(distance(*nearest) - 1.0, 0.0, 1.0);
	return { std::lerp(known.red, white.red, freedom), std::lerp(known.blue, white.blue, freedom) };
}

std::optional<WhiteBalance> IlluminantFinder::find(std::span<const isp::Statistics::Zone> zones,
						   sensor::Range<double> kelvin, std::optional<double> lux) const
{
	const std::vector<Sample> samples = usableZones(zones);
	if (samples.empty())
		return std::nullopt;

	Chroma white;

	if (curve_.size() < 2) {
		white = guessWithoutCurve(samples);
	} else {
		const double at = searchCurve(candidates(zones, kelvin), samples, lux);
		white = drawnToKnownLights(tinted(samples, at), at);
	}

	return withGains(std::exp(-white.red), std::exp(-white.blue));
}

} /* namespace parcam::ipa */
