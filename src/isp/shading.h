/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lens shading: a gain for each sample, from a grid */

#pragma once

#include "levels.h"

namespace parcam::isp {

class ShadingSetup
{
public:
	/* For a mosaic that has a sample for so many of the picture's pixels each way. */
	ShadingSetup(const Window &window, unsigned int reduction);

	void update(const ShadingGrid &grid);
	bool enabled() const { return grid_.enabled; }

	/* A row of the grid at the picture's width, for picture rows like y. Gains less one, in Q13. */
	Line<int16_t> gains(unsigned int gridRow, int y) const { return rows_[2 * gridRow + (y & 1)]; }
	/* To one plane of a row. */
	void apply(const int16_t *in, int y, unsigned int parity, int ceiling, int16_t *out) const;

private:
	void widen(const float *nodes, unsigned int parity, int16_t *plane) const;

	size_t cells() const { return (window_.mosaic.size.width + reduction_ - 1) / reduction_; }
	double amongNodes(unsigned int sample, unsigned int origin, unsigned int pixels, unsigned int nodes) const;

	const Window &window_;
	unsigned int reduction_;
	/* What the rows were made from. It seldom changes. */
	ShadingGrid grid_;
	Rect area_;
	Binning binning_ = Binning::None;
	LineBuffer<int16_t> rows_;
};

/* A smooth gain on the linear mosaic. A map of local gain before the tone curve belongs here too. */
class Shading final : public MosaicStage
{
public:
	Shading(Stage<int16_t> &mosaic, const LevelsSetup &levels, const ShadingSetup &setup);

private:
	void fill(int y, Line<int16_t> out) override;

	Stage<int16_t> &mosaic_;
	const LevelsSetup &levels_;
	const ShadingSetup &setup_;
};

} /* namespace parcam::isp */
