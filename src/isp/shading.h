/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lens shading: a gain for each sample, from a grid */

#pragma once

#include "levels.h"

namespace parcam::isp {

/* The gains for one plane of a row lie a share of the way between two of the grid's rows. */
struct ShadingRow {
	/* Gains less one, in Q13. */
	const int16_t *upper;
	const int16_t *lower;
	int16_t share;
};

/* A smooth gain on the linear mosaic. */
class ShadingSetup
{
public:
	/* For a mosaic that has a sample for so many of the picture's pixels each way. */
	ShadingSetup(const Window &window, Size reduction);

	void update(const ShadingGrid &grid);
	bool enabled() const { return grid_.enabled; }

	ShadingRow row(int y, unsigned int parity) const;
	/* To one plane of a row. */
	void apply(const int16_t *in, int y, unsigned int parity, int ceiling, int16_t *out) const;

private:
	/* A row of the grid at the picture's width, for picture rows like y. */
	Line<int16_t> gains(unsigned int gridRow, int y) const { return rows_[2 * gridRow + (y & 1)]; }
	void widen(const float *nodes, unsigned int parity, int16_t *plane) const;

	size_t cells() const { return (window_.mosaic.size.width + reduction_.width - 1) / reduction_.width; }

	const Window &window_;
	Size reduction_;
	/* What the rows were made from. It seldom changes. */
	ShadingGrid grid_;
	Rect area_;
	Binning binning_ = Binning::None;
	LineBuffer<int16_t> rows_;
};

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
