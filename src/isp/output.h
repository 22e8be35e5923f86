/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One output: crop, scale, mirror and pack */

#pragma once

#include <deque>
#include <vector>

#include "parcam/isp/isp.h"

#include "pack.h"
#include "scaler.h"

namespace parcam::isp {

struct OutputSetup {
	OutputSetup(const Config &config, const OutputFormat &format);

	/* The crop lies within the input. */
	void update(const Rect &crop, const OutputBuffer &destination);

	bool scaled() const { return placement.step != 1.0 || placement.rowStep != 1.0; }
	/* The even output row at which a strip that starts at this input row takes over. */
	int rowAt(int inputRow) const;

	Flips mirror;
	unsigned int pixelAspect;
	Packing packing;
	OutputBuffer buffer{};
	Placement placement;

	/* A large reduction first halves the picture, this many times. */
	size_t halvingsUsed = 0;
	std::vector<ScalerSetup> halvings;
	ScalerSetup scaler;
};

/*
 * One thread's share of an output. It is told how far down the picture to go,
 * so that two outputs use each row while that is cached.
 */
class Output
{
public:
	Output(Stage<uint8_t> &picture, const OutputSetup &setup);

	/* Takes on a strip of input rows. Returns the first row of the picture that it needs. */
	int start(int from, int to);
	/* Does all that needs no row of the picture below this one. */
	void advance(int pictureRow);
	bool done() const { return rows_.next >= rows_.end; }

private:
	struct Progress {
		int next = 0;
		int end = 0;
	};

	struct Halving {
		Halving(const Stage<uint8_t> &picture, const ScalerSetup &setup)
			: scaler(picture, setup, Scaler::kSourceDepth)
		{
		}

		Scaler scaler;
		Progress rows;
	};

	int lastSourceRow(int y) const;
	Line<uint8_t> finishedRow(int y);
	void writePair(int y);

	Stage<uint8_t> &picture_;
	const OutputSetup &setup_;
	std::deque<Halving> halvings_;
	Scaler scaler_;
	LineBuffer<uint8_t> reversed_;
	Progress rows_;
};

} /* namespace parcam::isp */
