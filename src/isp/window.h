/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The part of the input that a frame's pictures need, and the stages' shapes that follow from it */

#pragma once

#include "parcam/base/raw.h"

#include "lines.h"

namespace parcam::isp {

/* Motion and coarse noise are judged in blocks of this many pixels. */
inline constexpr int kBlockWidth = 4;
inline constexpr int kBlockHeight = 8;

enum class Binning : uint8_t {
	None = 1,
	TwoByTwo = 2,
};

/* At first it is the whole input, and the stages allocate for that. */
class Window
{
public:
	explicit Window(const RawFormat &rawFormat);

	/* Begins a frame. The area is even in place and size, which keeps the Bayer order. */
	void update(const Rect &inputArea, Binning newBinning);

	bool binned() const { return binning != Binning::None; }
	/* Input pixels to one of the picture's, each way. */
	unsigned int step() const { return static_cast<unsigned int>(binning); }

	const RawFormat format;
	Rect area;
	Binning binning = Binning::None;

	/* Planes of even or odd columns: before binning, and after it. */
	Shape input;
	Shape mosaic;
	/* After binning: every pixel, the 2x2 cells, and the blocks. */
	Shape picture;
	Shape cells;
	Shape blocks;
	/* A row for each row of blocks, with two cells to a block. */
	Shape blockCells;
};

} /* namespace parcam::isp */
