/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The whole frame that the three kinds of denoise work on */

#pragma once

#include <optional>

#include "merge.h"

namespace parcam::isp {

/* A stored deviation is this many times the standard deviation, in the mosaic's units. */
inline constexpr int kDeviationScale = 32;

/* In Q15: takes a stored deviation to the reach at which fadeOut() keeps differences of this many. */
constexpr int16_t reachFactor(double deviations)
{
	return rounded(limited(2 * deviations / kDeviationScale * 32768, 0, INT16_MAX));
}

/* In the mosaic's units. Above a knee, a merged frame has the noise of its short exposure. */
struct MosaicNoise {
	constexpr MosaicNoise operator*(float factor) const
	{
		return { { below.shot * factor, below.floor * factor },
			 knee,
			 { above.shot * factor, above.floor * factor } };
	}

	NoiseLevel below;
	/* Zero if there is none. */
	float knee = 0.0F;
	NoiseLevel above;
};

/* Blocks treat mono as if it had colours. */
constexpr size_t blockColourAt(Cfa cfa, unsigned int x, unsigned int y)
{
	return filterAt(cfa == Cfa::Mono ? Cfa::RGGB : cfa, x, y);
}

/*
 * The mosaic, averaged over the frames so far, and a summary of each block. A
 * first pass over the frame brings it up to date, and the second reads it.
 */
class History
{
public:
	/* A row of blocks has their mean red, green and blue, and in this plane the last frame's weight, in Q15. */
	static constexpr size_t kWeight = 3;

	/* What the first pass needs to know. */
	struct Step {
		/* The earlier frames do not count. */
		bool fresh = true;
		/* For each colour, half of what the earlier levels gain in this frame, in Q15. */
		std::array<int16_t, 3> growth{};
		int16_t leastWeight = INT16_MAX;
		int16_t ceiling = 0;
		/* Of one sample of each colour. */
		std::array<MosaicNoise, 3> noise{};
	};

	explicit History(const Window &window);

	/* Begins a frame. */
	void advance(const LevelsSetup &levels, const MergeSetup &merge, const Params &params);
	void startAfresh() { step_.fresh = true; }

	const Window &window() const { return window_; }
	const Step &step() const { return step_; }

	Line<int16_t> mosaic(int y) const { return mosaic_[y]; }
	Line<int16_t> blocks(int y) const { return blocks_[2 * y + turn_]; }
	/* Kept apart, because a thread reads those beside its strip while another replaces them. */
	Line<int16_t> earlierBlocks(int y) const { return blocks_[2 * y + 1 - turn_]; }

private:
	struct Conditions {
		TemporalDenoise temporal;
		Rect crop;
		Binning binning;
		int headroom;
		/* For each colour, the mosaic's level for a given light, but for a common factor. */
		std::array<double, 3> response;
	};

	bool continues(const Conditions &frame) const;

	const Window &window_;
	LineBuffer<int16_t> mosaic_;
	LineBuffer<int16_t> blocks_;
	int turn_ = 0;
	std::optional<Conditions> last_;
	Step step_;
};

} /* namespace parcam::isp */
