/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Swaps an output's rows and columns, which with a mirror makes a quarter turn */

#pragma once

#include "parcam/isp/isp.h"

#include "lines.h"

namespace parcam::isp {

/* Gathers a band of packed rows, so that each row of the output is written a cache line at a time. */
class Transposer
{
public:
	/* How to pack the rows for such an output. YUYV's chroma is shared along a row, so it cannot serve. */
	static Layout layoutFor(Layout output) { return output == Layout::Yuyv ? Layout::Nv12 : output; }

	Transposer(Layout output, unsigned int width);

	/* Where to pack rows y and y + 1, as its first two. Pairs come one after another, down or up. */
	OutputBuffer pairAt(size_t y, const OutputBuffer &output);
	/* Writes what it still holds. */
	void flush(const OutputBuffer &output);

private:
	static constexpr size_t kBandRows = 64;

	void flushYuyv(const OutputBuffer &output) const;
	Plane held(size_t plane, size_t y) const;

	Layout layout_;
	size_t width_;
	LineBuffer<uint8_t> band_;
	/* The rows that it holds. */
	size_t from_ = 0;
	size_t to_ = 0;
};

} /* namespace parcam::isp */
