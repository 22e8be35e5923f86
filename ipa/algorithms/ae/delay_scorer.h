/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Works out a chip's delays from when its pixels follow its settings */

#pragma once

#include <deque>
#include <functional>
#include <vector>

#include "parcam/sensor/description.h"

#include "ipa/algorithms/ae/level_change.h"

namespace parcam::ipa {

/*
 * Each pair of delays predicts how the level changes from frame to frame, and
 * loses up to one point where the pixels do otherwise. A change in the scene
 * costs all pairs the same. A change of the settings costs each wrong pair two
 * points: one for the frame that should have shown it, and one for the frame that did.
 */
class DelayScorer
{
public:
	/* One of the two members of Delays. */
	using Control = unsigned int sensor::Delays::*;

	/* A change of level as a natural logarithm, and by how much the laws behind it may be off. */
	struct Prediction {
		double change = 0.0;
		double tolerance = 0.0;
	};

	DelayScorer(const sensor::DelayOption &gain, const sensor::DelayOption &shutter);

	void score(const LevelChange &seen, const std::function<Prediction(const sensor::Delays &)> &predict);

	/* The delays to work with: the board file's, until others lead clearly. */
	const sensor::Delays &adopted() const { return adopted_; }
	/* All pairs that could well be true. There is only one while nothing speaks against the board file. */
	std::vector<sensor::Delays> plausible() const;
	/* The points by which a control's adopted delay is ahead of its best rival. */
	double lead(Control control) const;
	/* The standard error of a measured change of level, in the present scene. */
	double noise() const { return noise_; }

	/* The board file's lead before there is any evidence. It takes two contradictions to lose it. */
	static constexpr double kHeadStart = 0.9;

private:
	struct Candidate {
		sensor::Delays delays;
		double points = 0.0;
		/* By how much it missed the latest frames. */
		std::deque<double> misses{};
	};

	double unrest() const;
	double best(Control control, unsigned int delay) const;

	std::vector<Candidate> candidates_;
	sensor::Delays adopted_;
	double noise_ = 0.0;
};

} /* namespace parcam::ipa */
