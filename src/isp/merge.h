/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Makes one mosaic of a long exposure and a short one */

#pragma once

#include <vector>

#include "levels.h"

namespace parcam::isp {

class MergeSetup
{
public:
	explicit MergeSetup(const Window &window);

	/* Begins a frame, and updates the chain's own levels: for the long exposure, or for a frame by itself. */
	void update(RawRows input, const Params &params, LevelsSetup &levels);
	/* Copies a frame, for the next of the other channel. A frame of neither makes it forget both. */
	void keep(RawRows input, Channel channel);

	bool enabled = false;
	LevelsSetup shortLevels;
	bool shortIsNewer = false;
	/* Between these levels of the long exposure, the short takes over. */
	int start = 0;
	int end = 0;
	/* A long sample is stale if a newer short one differs by this, plus a share of its level in Q15. */
	int reach = 0;
	int reachSlope = 0;

private:
	struct Kept {
		explicit Kept(const RawFormat &format);

		LineBuffer<uint8_t> samples;
		std::vector<const uint8_t *> rows;
		bool valid = false;
	};

	/* The long exposure, then the short. */
	std::array<Kept, 2> kept_;
};

class Merge final : public MosaicStage
{
public:
	Merge(Levels &longExposure, const MergeSetup &setup);

private:
	void fill(int y, Line<int16_t> out) override;

	Levels &long_;
	Levels short_;
	const MergeSetup &setup_;
};

} /* namespace parcam::isp */
