/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The last stage: planes of red, green and blue into an output's layout */

#pragma once

#include <array>

#include "parcam/isp/isp.h"

#include "lines.h"

namespace parcam::isp {

/* One of Y, Cb and Cr from red, green and blue. */
struct YuvWeights {
	/* In Q15. */
	std::array<int16_t, 3> weights;
	int offset;
};

struct Packing {
	explicit Packing(const OutputFormat &output);

	OutputFormat format;
	YuvWeights luma;
	YuvWeights blueChroma;
	YuvWeights redChroma;
};

/* Writes rows y and y + 1, for an even y. A grey line has a pitch of zero. */
void packRows(const Packing &packing, const std::array<Line<uint8_t>, 2> &rows,
	      const OutputBuffer &buffer, size_t y);

void reverseRow(const uint8_t *in, size_t width, uint8_t *out);

} /* namespace parcam::isp */
