/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Halves the mosaic each way, for outputs that would show no more */

#pragma once

#include "mosaic.h"
#include "window.h"

namespace parcam::isp {

/* A binned sample's variance over that of the samples that it is made of. */
double binnedVariance(const Window &window, size_t colour);

/* Each 2x2 cell becomes one sample, which lies at the cell's centre. The Bayer order stays. */
class Binner final : public MosaicStage
{
public:
	Binner(Stage<int16_t> &mosaic, const Window &window);

private:
	void fill(int y, Line<int16_t> out) override;

	Stage<int16_t> &mosaic_;
	Cfa cfa_;
};

} /* namespace parcam::isp */
