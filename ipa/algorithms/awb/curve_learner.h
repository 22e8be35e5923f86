/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Learns this camera's offset from its sensor's nominal white curve */

#pragma once

#include <deque>
#include <span>

#include "ipa/algorithms/awb/illuminant_classifier.h"
#include "ipa/algorithms/awb/white_curve.h"

namespace parcam::ipa {

/*
 * Filters and lenses move the whole curve. A move along it looks like another light,
 * and costs no colour. So what there is to learn is the move across it: a tint.
 */
class CurveLearner
{
public:
	static constexpr size_t kTints = 37;
	static constexpr double kTintStep = 0.02;

	/* The nominal curve must have at least two points. */
	explicit CurveLearner(const WhiteCurve &nominal, const IlluminantClassifier &classifier = kTintClassifier);

	/* A scene counts once, however long it is seen. */
	void observe(const AwbScene &seen);

	WhiteCurve curve() const { return nominal_.tintedBy(tint_); }
	double tint() const { return tint_; }
	size_t scenes() const { return scenes_.size(); }
	/* Enough scenes agree for the curve to be worth saving. */
	bool sure() const;

	/* The tints that a scene is tried under, and what the classifier sees under each. */
	static double tintAt(size_t index) { return kTintStep * (static_cast<double>(index) - (kTints - 1) / 2.0); }
	static std::vector<SceneColours::Features> candidates(SceneColours colours, const WhiteCurve &nominal);

private:
	/* Each region's log share of the brightness. It identifies a scene, whatever the light's colour. */
	using Layout = std::array<double, 48>;
	/* The logarithm of each tint's likelihood. */
	using Evidence = std::array<double, kTints>;

	struct Scene {
		Layout layout;
		Evidence evidence{};
		unsigned int looks = 0;
	};

	static Layout layoutOf(std::span<const isp::Statistics::Zone> zones);
	Evidence evidenceOf(SceneColours colours) const;
	void conclude();

	WhiteCurve nominal_;
	IlluminantClassifier classifier_;
	/* The oldest first. */
	std::deque<Scene> scenes_;
	double tint_ = 0.0;
	double deviation_ = HUGE_VAL;
};

} /* namespace parcam::ipa */
