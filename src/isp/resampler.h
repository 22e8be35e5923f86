/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Crops a stage's planes and brings them to an output's size */

#pragma once

#include <deque>

#include "scaler.h"

namespace parcam::isp {

struct ResamplerSetup {
	/* For a source of up to that size, reduced by up to that step. */
	ResamplerSetup(Size source, Size size, double largestStep);

	void update(Size source, const Placement &where);
	bool scaled() const { return !placement.isCopy(); }

	Placement placement;
	/* A large reduction first halves the picture, this many times. */
	size_t halvingsUsed = 0;
	std::deque<ScalerSetup> halvings;
	ScalerSetup scaler;
};

/* One thread's share. It is told how far down the source to go, so that all outputs use a row while it is cached. */
class Resampler
{
public:
	Resampler(Stage<uint8_t> &source, const ResamplerSetup &setup);

	/* Takes on the rows from one to before another. Returns the first source row that they need. */
	int start(int from, int to);
	/* Does all that needs no source row below this one. */
	void advance(int sourceRow);
	bool ready(int y) const;

	/* Rows outside repeat the nearest. The last three stay valid. */
	Line<uint8_t> row(int y);

	unsigned int planes() const { return source_.planes(); }

private:
	struct Halving {
		Halving(Stage<uint8_t> &source, const Stage<uint8_t> &largest, const ScalerSetup &setup)
			: scaler(largest, setup, Scaler::kSourceDepth)
		{
			scaler.setSource(source);
		}

		Scaler scaler;
		int next = 0;
		int end = 0;
	};

	int inside(int y) const { return std::clamp(y, 0, static_cast<int>(scaler_.size().height) - 1); }

	Stage<uint8_t> &source_;
	const ResamplerSetup &setup_;
	std::deque<Halving> halvings_;
	Scaler scaler_;
	/* The last row that the last step may read. */
	int available_ = -1;
};

} /* namespace parcam::isp */
