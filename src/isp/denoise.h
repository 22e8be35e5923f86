/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averages each sample with those neighbours that differ from it by no more than noise */

#pragma once

#include "temporal.h"

namespace parcam::isp {

struct DenoiseSetup {
	void update(float deviations) { factor = reachFactor(deviations); }
	bool enabled() const { return factor > 0; }

	/* From a stored deviation to the difference at which a neighbour loses all its say. */
	int16_t factor = 0;
};

/* For each colour and cell, the stored deviation that the history's samples still have. */
class RemainingNoise final : public Stage<int16_t>
{
public:
	explicit RemainingNoise(HistoryReader &reader);

	Cfa cfa() const { return reader_.history().window().format.cfa; }

private:
	void compute(int y, Line<int16_t> out) override;

	HistoryReader &reader_;
};

class Denoise final : public MosaicStage
{
public:
	Denoise(Stage<int16_t> &mosaic, RemainingNoise &noise, const DenoiseSetup &setup);

private:
	void fill(int y, Line<int16_t> out) override;

	Stage<int16_t> &mosaic_;
	RemainingNoise &noise_;
	const DenoiseSetup &setup_;
};

} /* namespace parcam::isp */
