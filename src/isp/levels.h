/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The first stage: black level, white balance and the highlight clip */

#pragma once

#include <array>

#include "parcam/base/raw.h"
#include "parcam/isp/params.h"

#include "lines.h"

namespace parcam::isp {

/* Black and white in raw units, at least one apart. */
struct RawRange {
	RawRange() = default;
	RawRange(const RawFormat &format, const Params &params);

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
	void update(const RawFormat &format, RawRows input, const Params &params);

	RawRows rows;
	/* By the parity of the row, then of the column. */
	std::array<std::array<LevelMap, 2>, 2> maps{};
};

/* Makes a mosaic: planes of even and odd columns, with black at kPedestal. */
class Levels final : public Stage<int16_t>
{
public:
	/* A mosaic's planes can be read this far beyond their ends. */
	static constexpr int kMirrored = 2;

	Levels(const RawFormat &format, const LevelsSetup &setup, unsigned int depth);

private:
	void compute(int y, Line<int16_t> out) override;

	RawFormat format_;
	const LevelsSetup &setup_;
};

} /* namespace parcam::isp */
