/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Removes mottle, by drawing each pixel towards a smoothed picture of the blocks */

#pragma once

#include "shading.h"
#include "temporal.h"

namespace parcam::isp {

struct CoarseSetup {
	explicit CoarseSetup(const Window &window);

	/* After the history has advanced. */
	void update(const History &history, const Params &params);

	/* For a mosaic with a cell for each block. */
	ShadingSetup shading;
	/* The mean of the colours'. */
	MosaicNoise noise;
	/* Factors from a stored deviation to a reach. */
	int16_t chroma = 0;
	int16_t luma = 0;
	/* Colour starts this far above black, and is whole at three times that. */
	int16_t colourless = 0;
};

/*
 * The picture without its noise or detail: a row for each row of blocks, with a value for each cell. This and its
 * inner stages have four planes: luma, red less green, blue less green, and a sample's deviation.
 */
class CoarseGuide final : public Stage<int16_t>
{
public:
	CoarseGuide(HistoryReader &reader, const CoarseSetup &setup);

private:
	class Blocks final : public Stage<int16_t>
	{
	public:
		Blocks(HistoryReader &reader, const CoarseSetup &setup);

	private:
		void compute(int y, Line<int16_t> out) override;

		HistoryReader &reader_;
		const CoarseSetup &setup_;
	};

	/* Averages a block with the eight that lie a spacing away, as far as they are like it. */
	class Smooth final : public Stage<int16_t>
	{
	public:
		Smooth(Stage<int16_t> &source, int spacing, float deviations);

	private:
		void compute(int y, Line<int16_t> out) override;

		Stage<int16_t> &source_;
		int spacing_;
		float deviations_;
		LineBuffer<int16_t> scratch_;
	};

	/* Widens the blocks, and makes them grey near black. */
	void compute(int y, Line<int16_t> out) override;

	const CoarseSetup &setup_;
	Blocks blocks_;
	Smooth near_;
	Smooth far_;
};

/* Draws the picture towards the guide: the six planes of a Demosaic, the three of Cells, or a mono mosaic's two. */
class Coarse final : public Stage<int16_t>
{
public:
	Coarse(Stage<int16_t> &linear, unsigned int planes, CoarseGuide &guide, const CoarseSetup &setup);

private:
	void compute(int y, Line<int16_t> out) override;

	Stage<int16_t> &linear_;
	CoarseGuide &guide_;
	const CoarseSetup &setup_;
};

} /* namespace parcam::isp */
