/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the picture, the header and the optical black in a captured raster */

#pragma once

#include <optional>
#include <span>
#include <vector>

#include "parcam/base/raw.h"
#include "parcam/base/result.h"
#include "parcam/capture/stored_lines.h"

namespace parcam::capture {

/* Valid while the buffer is held, and until the deframer's next frame. */
struct Frame {
	RawRows rows;
	std::span<const uint8_t> header;
	/* The mean black sample, if the chip sends any. */
	std::optional<double> opticalBlack;
	/* The mean of each of the picture's columns in the black rows. Empty if there are none. */
	std::vector<float> blackColumns;
	/* Rows of the picture that were lost. Each repeats another row of its colours. */
	unsigned int damagedRows = 0;
};

/* The part of the window, from its top left corner, that every whole frame fills. */
Size leastWindow(const Raster &raster);

/*
 * Takes any storage, and reads only the rows and columns that are used. Plain
 * samples stay where they lie, unless each pixel is spread over several.
 */
class Deframer
{
public:
	explicit Deframer(const Raster &raster);

	/* ENODATA means that the sync codes mark all lines as blank, as in a sub-frame of a long exposure. */
	Result<Frame> deframe(const RasterBuffer &buffer);

private:
	Status findPlainLines(const StoredLines &stored);
	Status findStreamLines(const StoredLines &stored);

	unsigned int concealLostRows();
	std::optional<double> measureBlack() const;
	std::vector<float> measureBlackColumns() const;

	Raster raster_;
	size_t sampleBytes_;
	/* The start of each line of the payload down to the last that is used, or null. */
	std::vector<const uint8_t *> lines_;
	std::vector<const uint8_t *> rows_;
	UnpackedLines unpacked_;
	std::vector<uint8_t> gathered_;
};

} /* namespace parcam::capture */
