/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The stages in their order: what all threads share of them, and what each has for itself */

#pragma once

#include <deque>
#include <optional>

#include "binning.h"
#include "coarse.h"
#include "defects.h"
#include "demosaic.h"
#include "denoise.h"
#include "lift.h"
#include "luma_first.h"
#include "output.h"
#include "samples.h"
#include "sharpen.h"
#include "temporal.h"

namespace parcam::isp {

/* What all threads read during a frame. */
struct ChainSetup {
	explicit ChainSetup(const Config &config);

	void update(RawRows input, const Params &params, std::span<const OutputBuffer> buffers);

	const bool hasWords;
	Window window;
	LevelsSetup levels;
	MergeSetup merge;
	bool usesHistory = false;
	History history;
	DefectsSetup defects;
	std::array<DenoiseSetup, 2> denoise;
	ShadingSetup shading;
	RootsSetup roots;
	bool usesCoarse = false;
	CoarseSetup coarse;
	LiftSetup lift;
	BaseLayer base;
	ColourSetup colour;
	const YuvMatrix yuv;
	DetailCurve detail{};
	SharpenSetup sharpen;
	std::deque<OutputSetup> outputs;

private:
	void fitWindow(const Rect &crop, const Params &params);
};

/* One thread's stages, with their cached lines. */
class Chain
{
public:
	explicit Chain(const ChainSetup &setup);

	void startFrame();
	/* Before any binning. */
	Stage<int16_t> &linearMosaic() { return merge_; }
	Temporal &temporal() { return temporal_; }
	HistoryReader &historyReader() { return reader_; }

	/* The outputs pull rows through the stages, and read a little beyond the strip. */
	void run(int from, int to);

private:
	/* From linear planes to samples. */
	struct FullColour {
		FullColour(Stage<int16_t> &linear, CoarseGuide &guide, const ChainSetup &setup);

		Stage<int16_t> &source;
		Coarse coarse;
		Lift lift;
		Colour colour;
		Sharpen sharpen;
		Samples bytes;
		std::optional<Samples> words;
	};

	struct LumaFirst {
		LumaFirst(Roots &roots, Green &green, CoarseGuide &guide, const ChainSetup &setup);

		Cells cells;
		Coarse coarse;
		Lift lift;
		Colour colour;
		CellYuv yuv;
		Luma luma;
		LumaSharpen sharpen;
		Chroma chroma;
	};

	const ChainSetup &setup_;
	Levels levels_;
	Merge merge_;
	/* Binned, a star would look like a defect. Without binning they are mended later, where noise is less. */
	Defects defectsBeforeBinning_;
	Binner binner_;
	Temporal temporal_;
	HistoryReader reader_;
	Defects defects_;
	std::array<Denoise, 2> denoise_;
	CoarseGuide guide_;

	/* Shading follows denoise, whose profile is the sensor's. Mono has this stage, and colour the four below. */
	Shading shading_;
	Roots roots_;
	Green green_;
	Demosaic demosaic_;
	LumaFirst lumaFirst_;

	FullColour fullColour_;
	std::deque<Output> outputs_;
};

} /* namespace parcam::isp */
