/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells the column amplifiers' offsets from the scene */

#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "parcam/isp/statistics.h"

namespace parcam::ipa {

/*
 * Black rows show the offsets alone, but are few, and some chips have none. The picture shows what they leave much
 * sooner: an offset is the same from top to bottom, unrelated to its neighbours', and not far above the read noise.
 * What is in only some of the height, spans many columns or is far stronger is the scene's.
 *
 * Levels are fractions of the largest raw value. Offsets are those at unity gain.
 */
class ColumnLearner
{
public:
	struct Frame {
		double gain;
		/* As they are at that gain. */
		double black;
		double readNoise;
		/* The mean of each column over so many black rows. */
		std::span<const float> blackColumns{};
		unsigned int blackRows = 0;
	};

	/* Forgets all. It will learn what these offsets leave, one for each column. */
	void reset(std::span<const double> known);
	void learn(const isp::Statistics &statistics, const Frame &frame);

	/* The known and the learnt together. */
	const std::vector<float> &offsets() const { return offsets_; }
	/* The standard deviation of the learnt. */
	double spread() const { return std::hypot(blackSpread_, spread_); }
	/* Whether it has seen enough frames for its offsets to be worth keeping. */
	bool settled() const { return frames_ >= kSettledFrames; }

private:
	static constexpr unsigned int kSettledFrames = 16;

	using Column = std::array<float, isp::Statistics::kProfiles>;

	/* From one column to the next. */
	struct Step {
		float size;
		float variance;
	};

	void averageBlack(const Frame &frame);
	void solveBlack();
	void average(const isp::Statistics &statistics, const Frame &frame);
	void measureSteps();
	void solve(double mostSpread);

	std::vector<float> known_;
	std::vector<float> offsets_;

	/* The black rows less the known, averaged, and one over the variance of that. */
	std::vector<float> blackMeans_;
	double blackWeight_ = 0.0;
	/* The known, and what the black rows add to it. */
	std::vector<float> expected_;
	double blackSpread_ = 0.0;

	/* The profiles above black, and their level, averaged over the frames since the light last fell. */
	std::vector<Column> columns_;
	double level_ = 0.0;
	unsigned int frames_ = 0;

	std::vector<Step> steps_;
	double spread_ = 0.0;
};

} /* namespace parcam::ipa */
