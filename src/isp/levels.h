/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The first stage: black level, flare, fixed offsets, white balance and the highlight clip */

#pragma once

#include <array>
#include <vector>

#include "parcam/base/raw.h"
#include "parcam/isp/params.h"

#include "mosaic.h"
#include "window.h"

namespace parcam::isp {

/* Black and white in raw units, at least one apart. */
struct RawRange {
	RawRange() = default;
	RawRange(const RawFormat &format, double blackLevel, double whiteLevel);

	double black = 0.0;
	double white = 1.0;
};

/*
 * out = (raw - middle) * multiplier * fraction / 32768 + offset. Raw samples are
 * first held to the range that matters, so that 16 bits suffice at any gain.
 */
struct LevelMap {
	uint16_t lowest;
	uint16_t highest;
	uint16_t middle;
	int16_t multiplier;
	int16_t fraction;
	int16_t offset;
	int16_t ceiling;
};

struct LevelsSetup {
	explicit LevelsSetup(const Window &frame);

	/* For a frame by itself, or for one of the two that are merged. */
	void update(RawRows input, const Params &params, Channel channel);

	const Window &window;
	RawRows rows;
	PerSite<LevelMap> maps{};
	/* Where all colours clip. The long one of two merged frames clips sooner, as its maps tell. */
	int ceiling = 0;
	/* What the largest raw value spans in the mosaic. */
	PerSite<double> scales{};

	/*
	 * The mosaic is this many stops darker than the picture, so that strong
	 * noise fits above its floor. Cut off there, noise would tint the dark.
	 */
	int headroom = 0;

	/* If set, each row is corrected into 16 bits first, and the maps are for those. */
	const DarkFrame *darkFrame = nullptr;
	float darkScale = 0.0F;
	RawRange darkRange;

	/* In the mosaic's units, for even and odd rows of the window. */
	bool hasColumns = false;
	LineBuffer<int16_t> columns;
};

class Levels final : public MosaicStage
{
public:
	explicit Levels(const LevelsSetup &setup);

private:
	void fill(int y, Line<int16_t> out) override;

	const LevelsSetup &setup_;
	/* Empty if the input is too large for a dark frame. */
	std::vector<uint16_t> corrected_;
};

} /* namespace parcam::isp */
