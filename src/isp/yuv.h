/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between RGB and YCbCr, in either encoding and range */

#pragma once

#include "parcam/isp/isp.h"

#include "lines.h"

namespace parcam::isp {

/* One of Y, Cb and Cr from red, green and blue. */
struct YuvWeights {
	int total() const { return weights[0] + weights[1] + weights[2]; }

	/* In Q15. */
	std::array<int16_t, 3> weights;
	int offset;
};

struct YuvMatrix {
	explicit YuvMatrix(const OutputFormat &format);

	YuvEncoding encoding;
	YuvRange range;
	YuvWeights luma;
	YuvWeights blueChroma;
	YuvWeights redChroma;

	/* The way back, in Q13. */
	int16_t lumaGain;
	int16_t redFromCr;
	int16_t greenFromCb;
	int16_t greenFromCr;
	int16_t blueFromCb;
};

/* A row of luma, and the two rows of chroma that it lies between. */
struct YuvRow {
	const uint8_t *luma;
	Line<uint8_t> nearer;
	Line<uint8_t> further;
};

/* The scratch line has two planes of half the width. */
void convertToRgb(const YuvMatrix &matrix, const YuvRow &row, size_t width, Line<int16_t> scratch, Line<uint8_t> out);

} /* namespace parcam::isp */
