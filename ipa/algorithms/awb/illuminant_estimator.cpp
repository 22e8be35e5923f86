/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the light's colour in a frame's zones */

#include "ipa/algorithms/awb/illuminant_estimator.h"

#include <algorithm>
#include <cmath>

namespace parcam::ipa {

namespace {

/* In mireds. The search goes past the curve's ends, so that a light out there is still recognised. */
constexpr sensor::Range<double> kSearched{ 40.0, 620.0 };
constexpr double kMiredStep = 5.0;
constexpr double kGreySpread = 0.02;

double squared(double value)
{
	return value * value;
}

/* From 1, for a surface that is exactly grey under that light, down to 0. */
double greyness(Chroma surface, Chroma white, double tintSpread)
{
	const double red = surface.red - white.red;
	const double blue = surface.blue - white.blue;
	const double distance = squared((red - blue) * (1 / kGreySpread)) + squared((red + blue) * (1 / tintSpread));
	return 1.0 / squared(1.0 + distance / 2);
}

/*
 * A large area of one exact grey, as around a chart, is seldom chance. The classifier's training
 * scenes rarely have that, so it is scored here. Returns a term of the light's log probability.
 */
double plainGreyPrior(double share)
{
	constexpr double kMost = 10.0;
	constexpr double kHalfwayShare = 0.35;

	return kMost * squared(share) / (squared(share) + squared(kHalfwayShare));
}

/* Most lights lie from 2500 to 8000 K. Returns the logarithm of a factor on a light's probability. */
double rarityPrior(double at)
{
	constexpr sensor::Range<double> kCommon{ mired(8000), mired(2500) };
	constexpr double kRare = -2.0;
	constexpr double kSpread = 30.0;

	return kRare * std::tanh(std::max({ kCommon.min - at, at - kCommon.max, 0.0 }) / kSpread);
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

void IlluminantEstimator::readTuning(const yaml::Node &awb)
{
	minLevel_ = awb["min_level"].number(0.0001, 0.5, minLevel_);
	warmSpread_ = awb["warm_spread"].number(0.01, 2.0, warmSpread_);
	coolSpread_ = awb["cool_spread"].number(0.01, 2.0, coolSpread_);
	tintSpread_ = awb["tint_spread"].number(0.01, 2.0, tintSpread_);
	maxTint_ = awb["max_tint"].number(0.0, 1.0, maxTint_);

	curve_ = WhiteCurve::read(awb["curve"]);

	for (const yaml::Node &item : awb["known_lights"].items())
		knownLights_.push_back(
			{ mired(item["kelvin"].required("a colour temperature").number(1000, 20000, 5000)),
			  item["reach"].number(1.0, 100.0, 20.0) });
}

sensor::Range<double> IlluminantEstimator::kelvinRange() const
{
	if (!curve_.spansLights())
		return kAnyLight;
	return { mired(curve_.warmest()), mired(curve_.coolest()) };
}

WhiteBalance IlluminantEstimator::atTemperature(double kelvin) const
{
	const auto [least, most] = kelvinRange();
	const Chroma white = curve_.at(mired(std::clamp(kelvin, least, most)));
	return { std::exp(-white.red), std::exp(-white.blue), kelvin };
}

WhiteBalance IlluminantEstimator::withGains(double redGain, double blueGain) const
{
	WhiteBalance balance{ redGain, blueGain };
	if (curve_.spansLights()) {
		const double at = curve_.miredOf(Chroma{ -std::log(redGain), -std::log(blueGain) }.warmth());
		balance.kelvin = mired(std::clamp(at, curve_.coolest(), curve_.warmest()));
	}
	return balance;
}

std::vector<IlluminantEstimator::Sample>
IlluminantEstimator::usableZones(std::span<const isp::Statistics::Zone> zones) const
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
 * The relative likelihood of a surface's colour under a light. Earth, wood, skin and stone are warm
 * and few things are blue, so the distribution is skewed. A strong colour is about equally likely
 * under any light, so a large green or red area barely counts. True greys add a narrow peak, without
 * which the estimate would drift along the flat warm side.
 */
double IlluminantEstimator::likelihood(Chroma surface, Chroma white) const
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

std::vector<double> IlluminantEstimator::searchedMireds() const
{
	const double first = std::min(kSearched.min, curve_.coolest());
	const int steps = static_cast<int>((std::max(kSearched.max, curve_.warmest()) - first) / kMiredStep);

	std::vector<double> mireds(steps + 1);
	for (int step = 0; step <= steps; step++)
		mireds[step] = first + step * kMiredStep;
	return mireds;
}

std::vector<IlluminantEstimator::Candidate>
IlluminantEstimator::candidates(std::span<const isp::Statistics::Zone> zones) const
{
	const SceneColours colours(zones, minLevel_);

	std::vector<Candidate> all;
	for (double at : searchedMireds())
		all.push_back({ at, curve_.at(at), colours.under(curve_.at(at), at) });
	return all;
}

/*
 * The range of lights, in mireds, under which the scene's colours are plausible: nearly every scene
 * has something at least as warm as grey, and something not far warmer. The classifier cannot find
 * this for a light past the curve's end, where the scene looks strongly coloured under every
 * candidate.
 */
sensor::Range<double> IlluminantEstimator::reachOf(const std::vector<Sample> &samples) const
{
	/* The softness of the soft maximum and minimum that find the warmest and the coolest zone. */
	constexpr double kSoftness = 0.02;
	/* In mireds: how far from grey the coolest zone may be to the warm side, and the warmest to the cool. */
	constexpr double kWarmestSurface = 200.0;
	constexpr double kBluestSurface = 20.0;

	double warm = 0.0;
	double cool = 0.0;
	for (const Sample &sample : samples) {
		const double lean = std::exp(std::clamp(sample.chroma.warmth(), -10.0, 10.0) / kSoftness);
		warm += lean / static_cast<double>(samples.size());
		cool += 1 / lean / static_cast<double>(samples.size());
	}

	return { curve_.miredOf(-kSoftness * std::log(cool)) - kWarmestSurface,
		 curve_.miredOf(kSoftness * std::log(warm)) + kBluestSurface };
}

/* The cheap terms of each light's log probability. One outside the mode counts as the nearest inside it. */
std::vector<double> IlluminantEstimator::priorsOf(std::span<const double> mireds, const std::vector<Sample> &samples,
						  sensor::Range<double> allowed, std::optional<double> lux) const
{
	/* So many mireds out of the scene's reach make a light e times less likely. */
	constexpr double kReachSpread = 5.0;
	constexpr double kNotAllowed = -3.0;
	constexpr double kLeastWeight = 0.25;

	std::vector<Chroma> whites(mireds.size());
	std::ranges::transform(mireds, whites.begin(), [this](double at) { return curve_.at(at); });

	std::vector<double> greys(mireds.size());
	/* Leaves out what is too green or magenta for any light to make grey. */
	double couldBeGrey = 0.0;
	for (const auto [chroma, weight] : samples) {
		const double tint = chroma.tint() - curve_.at(curve_.miredOf(chroma.warmth())).tint();
		const double say = 2 - 2 * std::abs(tint) / SceneColours::kFine.mostTint;
		couldBeGrey += weight * std::clamp(say, kLeastWeight, 1.0);

		/* A curve with few points may miss the true grey between them. */
		const double spread = tintSpread_;
		for (size_t i = 0; i < whites.size(); i++)
			greys[i] += weight * greyness(chroma, whites[i], spread);
	}

	const sensor::Range<double> reach = reachOf(samples);
	std::vector<double> priors(mireds.size());
	for (size_t i = 0; i < mireds.size(); i++) {
		const double at = std::clamp(mireds[i], allowed.min, allowed.max);
		const double outOfReach = std::max({ reach.min - mireds[i], mireds[i] - reach.max, 0.0 });
		priors[i] = plainGreyPrior(greys[i] / couldBeGrey) - outOfReach / kReachSpread + rarityPrior(at) +
			    (at == mireds[i] ? 0.0 : kNotAllowed) + (lux ? daylightPrior(at, *lux) : 0.0);
	}
	return priors;
}

/* The costly terms. The classifier covers real scenes; likelihood() adds true greys and the tuning's spreads. */
double IlluminantEstimator::evidenceAt(double at, const SceneColours &colours, const std::vector<Sample> &samples) const
{
	constexpr double kClassifierWeight = 1.7;
	constexpr double kLikelihoodWeight = 1.5;

	const Chroma white = curve_.at(at);
	double votes = 0.0;
	double total = 0.0;
	for (const Sample &sample : samples) {
		votes += sample.weight * std::log(static_cast<float>(likelihood(sample.chroma, white)));
		total += sample.weight;
	}

	return kClassifierWeight * classifierScore(classifier_, colours.under(white, at)) +
	       kLikelihoodWeight * votes / total;
}

/* The probability-weighted mean of the lights, which does not jump between two near ties as the best one would. */
double IlluminantEstimator::searchCurve(const SceneColours &colours, const std::vector<Sample> &samples,
					sensor::Range<double> allowed, std::optional<double> lux) const
{
	/* The evidence changes slowly along the curve. It is interpolated, except for the lights that may win. */
	constexpr size_t kStride = 5;
	constexpr double kMayWin = 6.0;

	const std::vector<double> mireds = searchedMireds();
	const std::vector<double> priors = priorsOf(mireds, samples, allowed, lux);
	const size_t last = mireds.size() - 1;

	std::vector<double> scores(mireds.size());
	double before = evidenceAt(mireds.front(), colours, samples);
	for (size_t from = 0; from < last; from += kStride) {
		const size_t to = std::min(from + kStride, last);
		const double after = evidenceAt(mireds[to], colours, samples);
		for (size_t i = from; i <= to; i++)
			scores[i] = priors[i] + std::lerp(before, after, static_cast<double>(i - from) / (to - from));
		before = after;
	}

	const double best = std::ranges::max(scores);
	double sum = 0.0;
	double chances = 0.0;
	for (size_t i = 0; i <= last; i++) {
		if (i % kStride && scores[i] > best - kMayWin)
			scores[i] = priors[i] + evidenceAt(mireds[i], colours, samples);

		const double chance = std::exp(scores[i] - best);
		sum += chance * std::clamp(mireds[i], allowed.min, allowed.max);
		chances += chance;
	}
	return sum / chances;
}

/*
 * Fluorescent and LED light lies a little off the curve. White moves across it, towards the
 * greys that are seen. Daylight keeps to the curve, so there a tint is mostly the surfaces' own.
 */
Chroma IlluminantEstimator::tinted(const std::vector<Sample> &samples, double at) const
{
	constexpr double kShareByDay = 0.3;

	const Chroma onCurve = curve_.at(at);
	const Chroma seen = nearbyMean(samples, onCurve);
	const Chroma cooler = curve_.at(at - 1.0);
	const Chroma warmer = curve_.at(at + 1.0);

	const double heading = std::atan2(warmer.blue - cooler.blue, warmer.red - cooler.red);
	const Chroma across{ -std::sin(heading), std::cos(heading) };
	const double tint = std::lerp(kShareByDay, 1.0, lampShare(at)) *
			    ((seen.red - onCurve.red) * across.red + (seen.blue - onCurve.blue) * across.blue);

	return { onCurve.red + std::clamp(tint * across.red, -maxTint_, maxTint_),
		 onCurve.blue + std::clamp(tint * across.blue, -maxTint_, maxTint_) };
}

Chroma IlluminantEstimator::nearbyMean(const std::vector<Sample> &samples, Chroma centre) const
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
Chroma IlluminantEstimator::guessWithoutCurve(std::vector<Sample> samples)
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

/* An estimate within a known light's reach snaps to it. The pull fades out by twice that distance. */
Chroma IlluminantEstimator::drawnToKnownLights(Chroma white, double at) const
{
	const auto distance = [&](const KnownLight &light) { return std::abs(at - light.mired) / light.reach; };
	const auto nearest = std::ranges::min_element(knownLights_, {}, distance);
	if (nearest == knownLights_.end())
		return white;

	const Chroma known = curve_.at(nearest->mired);
	const double freedom = std::clamp(distance(*nearest) - 1.0, 0.0, 1.0);
	return { std::lerp(known.red, white.red, freedom), std::lerp(known.blue, white.blue, freedom) };
}

std::optional<WhiteBalance> IlluminantEstimator::find(const AwbScene &scene,
						      sensor::Range<double> kelvin, std::optional<double> lux) const
{
	const std::vector<Sample> samples = usableZones(scene.zones);
	if (samples.empty())
		return std::nullopt;

	Chroma white;

	if (!curve_.spansLights()) {
		white = guessWithoutCurve(samples);
	} else {
		const auto onCurve = [&](double end) {
			return std::clamp(mired(end), curve_.coolest(), curve_.warmest());
		};
		const double at =
			searchCurve(scene.colours, samples, { onCurve(kelvin.max), onCurve(kelvin.min) }, lux);
		white = drawnToKnownLights(tinted(samples, at), at);
	}

	return withGains(std::exp(-white.red), std::exp(-white.blue));
}

} /* namespace parcam::ipa */
