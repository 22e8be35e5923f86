/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mosaic's square roots, on which the demosaic works */

#pragma once

#include "denoise.h"
#include "shading.h"

namespace parcam::isp {

/*
 * In linear light, an error that is small for the bright side of an edge is
 * glaring on the dark side. Square roots weigh both about as the picture shows
 * them. The offset that is added first makes them less steep near black.
 */
struct RootsSetup {
	void update(const LevelsSetup &levels, const Params &params);

	/* In the mosaic's units, and even. */
	int offset = 0;
	/* Squaring drops the lowest bit, unless local tone would make that show. */
	bool everyBit = false;
};

/* Makes sqrt((level + offset) * kWhite), of the level after shading. */
class Roots final : public MosaicStage
{
public:
	Roots(Stage<int16_t> &mosaic, const LevelsSetup &levels, const ShadingSetup &shading, const RootsSetup &setup);

	/* The last pass of denoise, which the mosaic comes from, or null. Its second axis is then done here. */
	void finishDenoise(Denoise *pass) { denoise_ = pass; }

private:
	void fill(int y, Line<int16_t> out) override;

	Stage<int16_t> &mosaic_;
	Denoise *denoise_ = nullptr;
	const LevelsSetup &levels_;
	const ShadingSetup &shading_;
	const RootsSetup &setup_;
};

} /* namespace parcam::isp */
