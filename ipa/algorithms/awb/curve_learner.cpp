/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Learns this camera's offset from its sensor's nominal white curve */

#include "ipa/algorithms/awb/curve_learner.h"

#include <algorithm>
#include <numeric>

namespace parcam::ipa {

namespace {

using isp::Statistics;

double bell(double distance, double spread)
{
	return std::exp(-distance * distance / (2 * spread * spread)) / spread;
}

/* The prior probability of a camera's tint. Most are near the nominal curve, but a lens can move one far. */
double chipPrior(double tint)
{
	return 0.4 * bell(tint, 0.025) + 0.6 * bell(tint, 0.12);
}

/* For colours that have been straightened. */
Chroma whiteAt(size_t tint)
{
	return Chroma().tintedBy(CurveLearner::tintAt(tint));
}

} /* namespace */

CurveLearner::CurveLearner(const WhiteCurve &nominal, const IlluminantClassifier &classifier)
	: nominal_(nominal), classifier_(classifier)
{
}

std::vector<SceneColours::Features> CurveLearner::candidates(SceneColours colours, const WhiteCurve &nominal)
{
	const double at = colours.straighten(nominal);

	std::vector<SceneColours::Features> all;
	all.reserve(kTints);
	for (size_t i = 0; i < kTints; i++)
		all.push_back(colours.under(whiteAt(i), at));
	return all;
}

CurveLearner::Layout CurveLearner::layoutOf(std::span<const Statistics::Zone> zones)
{
	constexpr size_t kSide = 4;
	constexpr size_t kColumns = Statistics::kZoneColumns;
	/* As a share of the mean level. A darker region is mostly noise. */
	constexpr double kDark = 0.1;
	static_assert(Layout().size() * kSide * kSide == Statistics().zones.size());

	Layout layout{};
	for (size_t i = 0; i < zones.size(); i++) {
		const size_t part = i / kColumns / kSide * (kColumns / kSide) + i % kColumns / kSide;
		layout[part] += std::max(zones[i].green, 0.0F);
	}

	const double mean = std::reduce(layout.begin(), layout.end()) / layout.size();
	for (double &part : layout)
		part = std::log(part / mean + kDark);
	return layout;
}

CurveLearner::Evidence CurveLearner::evidenceOf(SceneColours colours) const
{
	/* Lamps lie off the curve too. */
	constexpr double kLightSpread = 0.025;
	/* The chance that a scene misleads, as a pale green wall does. It limits the weight of any one scene. */
	constexpr double kMisleading = 0.02;

	const double at = colours.straighten(nominal_);
	Evidence ofLight;
	for (size_t i = 0; i < kTints; i++)
		ofLight[i] = classifierScore(classifier_, colours.under(whiteAt(i), at));

	const double best = std::ranges::max(ofLight);
	for (double &score : ofLight)
		score = std::exp(score - best);

	Evidence ofChip{};
	for (size_t chip = 0; chip < kTints; chip++) {
		for (size_t light = 0; light < kTints; light++)
			ofChip[chip] += ofLight[light] * bell(tintAt(light) - tintAt(chip), kLightSpread);
	}

	const double mean = std::reduce(ofChip.begin(), ofChip.end()) / kTints;
	for (double &likelihood : ofChip)
		likelihood = std::log(likelihood / mean + kMisleading);
	return ofChip;
}

void CurveLearner::observe(const AwbScene &seen)
{
	constexpr size_t kMaxScenes = 32;
	/* Two layouts whose root mean square difference is less than this show the same scene. */
	constexpr double kSameScene = 0.25;
	/* Scoring a frame is costly. After this many frames of one scene, only one in this many is scored. */
	constexpr unsigned int kLooks = 8;

	/* A frame that is mostly dark or clipped would replace better evidence of its scene. */
	const auto usable = [&](const Statistics::Zone &zone) { return hasUsableColour(zone, seen.minLevel); };
	if (8 * std::ranges::count_if(seen.zones, usable) < std::ssize(seen.zones))
		return;

	const Layout layout = layoutOf(seen.zones);
	const auto distance = [&](const Scene &known) {
		double sum = 0.0;
		for (size_t i = 0; i < layout.size(); i++)
			sum += std::pow(known.layout[i] - layout[i], 2);
		return std::sqrt(sum / layout.size());
	};

	/* A scene keeps its first layout, so that a slow pan eventually counts as a new scene. */
	auto scene = std::ranges::min_element(scenes_, {}, distance);
	if (scene == scenes_.end() || distance(*scene) >= kSameScene)
		scene = scenes_.insert(scenes_.end(), { layout });

	if (++scene->looks > kLooks && scene->looks % kLooks)
		return;
	scene->evidence = evidenceOf(seen.colours);

	if (scenes_.size() > kMaxScenes)
		scenes_.pop_front();
	conclude();
}

void CurveLearner::conclude()
{
	double chances = 0.0;
	double sum = 0.0;
	double squares = 0.0;

	for (size_t i = 0; i < kTints; i++) {
		double evidence = 0.0;
		for (const Scene &scene : scenes_)
			evidence += scene.evidence[i];

		const double chance = chipPrior(tintAt(i)) * std::exp(evidence);
		chances += chance;
		sum += chance * tintAt(i);
		squares += chance * tintAt(i) * tintAt(i);
	}

	tint_ = sum / chances;
	deviation_ = std::sqrt(std::max(squares / chances - tint_ * tint_, 0.0));
}

bool CurveLearner::sure() const
{
	constexpr size_t kLeastScenes = 5;
	/* About half a degree. */
	constexpr double kMostDeviation = 0.018;

	return scenes_.size() >= kLeastScenes && deviation_ < kMostDeviation;
}

} /* namespace parcam::ipa */
