/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Planes to an output's layout */

#pragma once

#include "yuv.h"

namespace parcam::isp {

constexpr unsigned int sampleBytes(Layout layout)
{
	return layout == Layout::Grey16 || layout == Layout::Rgb16 || layout == Layout::Bgr16 ? 2 : 1;
}

constexpr bool isYuv(Layout layout)
{
	return layout == Layout::Grey || layout == Layout::Yuyv || layout == Layout::Nv12 || layout == Layout::Yuv420;
}

constexpr size_t planeCount(Layout layout)
{
	return layout == Layout::Yuv420 ? 3 : (layout == Layout::Nv12 ? 2 : 1);
}

/* In the chroma planes, a pixel is a 2x2 cell. */
constexpr size_t pixelBytes(Layout layout, size_t plane)
{
	switch (layout) {
	case Layout::Rgb:
	case Layout::Bgr:
		return 3;
	case Layout::Rgbx:
	case Layout::Bgrx:
		return 4;
	case Layout::Rgb16:
	case Layout::Bgr16:
		return 6;
	case Layout::Grey16:
	case Layout::Yuyv:
		return 2;
	case Layout::Nv12:
		return 1 + plane;
	default:
		return 1;
	}
}

struct Packing {
	explicit Packing(const OutputFormat &output)
		: format(output), matrix(output)
	{
	}

	OutputFormat format;
	YuvMatrix matrix;
};

/* Writes rows y and y + 1, for an even y, from red, green and blue. A grey line has a pitch of zero. */
void packRows(const Packing &packing, const std::array<Line<uint8_t>, 2> &rows,
	      const OutputBuffer &buffer, size_t y);
/* The same from luma and chroma that are encoded as the output is. */
void packYuvRows(const Packing &packing, const std::array<Line<uint8_t>, 2> &luma, Line<uint8_t> chroma,
		 const OutputBuffer &buffer, size_t y);

void reverseRow(const uint8_t *in, size_t width, size_t sampleBytes, uint8_t *out);

} /* namespace parcam::isp */
