/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out a chip's delays from when its pixels follow its settings */

#include "ipa/algorithms/ae/delay_scorer.h"

#include <algorithm>

namespace parcam::ipa {

namespace {

using sensor::Delays;

/* A miss of this many standard errors costs the whole point. */
constexpr double kClearMiss = 3.0;
constexpr double kPlausibleDeficit = 0.5;
constexpr double kLeadToAdopt = 0.75;
/* A pair never falls further behind than this, so that it can recover. */
constexpr double kWorstDeficit = 12.0;
constexpr size_t kMissesKept = 5;

} /* namespace */

DelayScorer::DelayScorer(const sensor::DelayOption &gain, const sensor::DelayOption &shutter)
	: adopted_{ gain.frames, shutter.frames }
{
	const auto possible = [](const sensor::DelayOption &option, unsigned int delay) {
		return !option.key.empty() || delay == option.frames;
	};

	for (unsigned int g = 0; g <= Delays::kMost; g++) {
		for (unsigned int s = 0; s <= Delays::kMost; s++) {
			if (possible(gain, g) && possible(shutter, s))
				candidates_.push_back({ { g, s }, Delays{ g, s } == adopted_ ? 0.0 : -kHeadStart });
		}
	}
}

/*
 * What even the best pair usually misses by. In a ramp of light AE moves at the
 * light's own pace, so without this a wrong pair would seem to explain many frames.
 */
double DelayScorer::unrest() const
{
	double least = INFINITY;
	for (const Candidate &candidate : candidates_) {
		std::array<double, kMissesKept> misses{};
		std::ranges::copy(candidate.misses, misses.begin());
		std::ranges::sort(misses);
		least = std::min(least, misses[kMissesKept / 2]);
	}

	return least;
}

void DelayScorer::score(const LevelChange &seen, const std::function<Prediction(const Delays &)> &predict)
{
	for (Candidate &candidate : candidates_) {
		const Prediction prediction = predict(candidate.delays);
		candidate.misses.push_back(std::max(seen.missedBy(prediction.change) - prediction.tolerance, 0.0));
		if (candidate.misses.size() > kMissesKept)
			candidate.misses.pop_front();
	}

	noise_ = std::hypot(seen.noise, unrest());
	for (Candidate &candidate : candidates_)
		candidate.points -= std::min(std::pow(candidate.misses.back() / (kClearMiss * noise_), 2.0), 1.0);

	const Candidate leader = std::ranges::max(candidates_, {}, &Candidate::points);
	for (Candidate &candidate : candidates_)
		candidate.points = std::max(candidate.points - leader.points, -kWorstDeficit);

	for (const Control control : { &Delays::gain, &Delays::shutter }) {
		if (best(control, adopted_.*control) < -kLeadToAdopt)
			adopted_.*control = leader.delays.*control;
	}
}

double DelayScorer::best(Control control, unsigned int delay) const
{
	double points = -INFINITY;
	for (const Candidate &candidate : candidates_) {
		if (candidate.delays.*control == delay)
			points = std::max(points, candidate.points);
	}

	return points;
}

double DelayScorer::lead(Control control) const
{
	double rival = -INFINITY;
	for (unsigned int delay = 0; delay <= Delays::kMost; delay++) {
		if (delay != adopted_.*control)
			rival = std::max(rival, best(control, delay));
	}

	return best(control, adopted_.*control) - rival;
}

std::vector<Delays> DelayScorer::plausible() const
{
	std::vector<Delays> pairs;
	for (const Candidate &candidate : candidates_) {
		if (candidate.points > -kPlausibleDeficit || candidate.delays == adopted_)
			pairs.push_back(candidate.delays);
	}

	return pairs;
}

} /* namespace parcam::ipa */
