/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One output: its crop, size, orientation and layout */

#pragma once

#include <optional>

#include "pack.h"
#include "resampler.h"
#include "transposer.h"
#include "window.h"

namespace parcam::isp {

/* The planes that an output can be made of. */
struct Pictures {
	/* Red, green and blue, or grey. */
	Stage<uint8_t> &bytes;
	/* Null if no output has 16 bits. */
	Stage<uint8_t> *words;

	Stage<uint8_t> &luma;
	Stage<uint8_t> &chroma;
};

struct OutputSetup {
	OutputSetup(const Config &config, const OutputFormat &output);

	/* Where the output lies in the input, for a crop that lies within that. */
	Placement place(const Rect &crop) const;
	bool isVideo(const Params &params) const;
	void update(const Rect &crop, const Window &window, const Params &params, const OutputBuffer &destination);

	/* The even row at which a strip that starts at this row of the window's picture takes over. */
	int rowAt(int pictureRow) const;

	const Flips mirror;
	const bool transposed;
	const unsigned int pixelAspect;
	const bool mono;
	/* Before any transposition. */
	const Packing packing;
	const Layout layout;

	OutputBuffer buffer{};
	bool lumaFirst = false;
	/* For whole pixels, and for chroma. */
	ResamplerSetup pixels;
	ResamplerSetup cells;
};

/* One thread's share of an output. */
class Output
{
public:
	/* The matrix is that of the pictures' luma and chroma. */
	Output(const Pictures &pictures, const YuvMatrix &matrix, const OutputSetup &setup);

	/* Takes on a strip of the picture's rows. Returns the first row that it needs. */
	int start(int from, int to);
	/* Does all that needs no row of the picture below this one. */
	void advance(int pictureRow);
	bool done() const { return next_ >= end_; }

private:
	bool hasChroma() const { return setup_.lumaFirst && (setup_.layout != Layout::Grey || converts_); }
	Resampler &pixels() { return setup_.lumaFirst ? luma_ : colours_; }

	Line<uint8_t> mirroredLine(Line<uint8_t> line, unsigned int planes, size_t width, size_t slot);
	void writePair(int y);

	const OutputSetup &setup_;
	const YuvMatrix &matrix_;
	/* Whether luma and chroma have to go by way of RGB. */
	const bool converts_;

	Resampler colours_;
	Resampler luma_;
	Resampler chroma_;

	LineBuffer<int16_t> blended_;
	LineBuffer<uint8_t> converted_;
	LineBuffer<uint8_t> reversed_;
	std::optional<Transposer> transposer_;

	int next_ = 0;
	int end_ = 0;
};

} /* namespace parcam::isp */
