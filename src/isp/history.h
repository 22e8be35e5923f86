/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The whole frame that the temporal and the coarse denoise work on */

#pragma once

#include <optional>

#include "levels.h"

namespace parcam::isp {

/* Motion and coarse noise are judged in blocks of this many pixels each way. */
inline constexpr int kBlockSide = 4;

/* A stored deviation is this many times the standard deviation, in the mosaic's units. */
inline constexpr int kDeviationScale = 32;

/* In Q15: takes a stored deviation to the reach at which fadeOut() keeps differences of this many. */
constexpr int16_t reachFactor(double deviations)
{
	return rounded(limited(2 * deviations / kDeviationScale * 32768, 0, INT16_MAX));
}

/* How many blocks cover a picture. */
constexpr Size blocksOf(Size picture)
{
	return { (picture.width + kBlockSide - 1) / kBlockSide, (picture.height + kBlockSide - 1) / kBlockSide };
}

/* Blocks treat mono as if it had colours. */
constexpr size_t blockColourAt(Cfa cfa, unsigned int x, unsigned int y)
{
	return filterAt(cfa == Cfa::Mono ? Cfa::RGGB : cfa, x, y);
}

/* A stage with a row for each row of blocks. There may be only one, so the edges repeat and do not mirror. */
class BlockStage : public Stage<int16_t>
{
public:
	Line<int16_t> held(int y) { return row(std::clamp(y, 0, static_cast<int>(size().height) - 1)); }

protected:
	using Stage::Stage;
};

inline void repeatEnds(int16_t *plane, size_t length, size_t reach)
{
	std::fill_n(plane - reach, reach, plane[0]);
	std::fill_n(plane + length, reach, plane[length - 1]);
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
		/* Of one sample of each colour, in the mosaic's units. */
		std::array<NoiseLevel, 3> noise{};
	};

	explicit History(const RawFormat &format);

	/* Begins a frame. */
	void advance(const LevelsSetup &levels, const Params &params);
	void startAfresh() { step_.fresh = true; }

	const RawFormat &format() const { return format_; }
	const Step &step() const { return step_; }

	Line<int16_t> mosaic(int y) const { return mosaic_[y]; }
	Line<int16_t> blocks(int y) const { return blocks_[2 * y + turn_]; }
	/* Kept apart, because a thread reads those beside its strip while another replaces them. */
	Line<int16_t> earlierBlocks(int y) const { return blocks_[2 * y + 1 - turn_]; }

private:
	struct Conditions {
		TemporalDenoise temporal;
		Rect crop;
		int headroom;
		/* For each colour, the mosaic's level for a given light, but for a common factor. */
		std::array<double, 3> response;
	};

	bool continues(const Conditions &frame) const;

	RawFormat format_;
	LineBuffer<int16_t> mosaic_;
	LineBuffer<int16_t> blocks_;
	int turn_ = 0;
	std::optional<Conditions> last_;
	Step step_;
};

/* Hands the second pass the rows of the history. */
class Recall final : public MosaicStage
{
public:
	explicit Recall(const History &history);

private:
	void fill(int y, Line<int16_t> out) override;

	const History &history_;
};

} /* namespace parcam::isp */
