/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averages each sample with those neighbours that differ from it by no more than noise */

#pragma once

#include "levels.h"

namespace parcam::isp {

/* The difference at which a neighbour loses all its say: scale * sqrt(level + offset). */
struct NoiseReach {
	float scale;
	float offset;
};

struct DenoiseSetup {
	void update(const LevelsSetup &levels, const NoiseLevel &noise, float deviations);

	bool enabled = false;
	PerSite<NoiseReach> reaches{};
};

class Denoise final : public MosaicStage
{
public:
	Denoise(Stage<int16_t> &mosaic, Cfa cfa, const DenoiseSetup &setup);

private:
	void fill(int y, Line<int16_t> out) override;

	Stage<int16_t> &mosaic_;
	Cfa cfa_;
	const DenoiseSetup &setup_;
};

} /* namespace parcam::isp */
