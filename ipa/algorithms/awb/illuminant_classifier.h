/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A learnt classifier that scores a candidate light by the scene's colours under it */

#pragma once

#include <array>
#include <span>
#include <vector>

#include "parcam/isp/statistics.h"

#include "ipa/algorithms/awb/white_curve.h"

namespace parcam::ipa {

/* Neither empty, clipped nor dark. */
bool hasUsableColour(const isp::Statistics::Zone &zone, double minLevel);

/* From 0 for a light as blue as the day's to 1 for one as warm as most lamps. */
double lampShare(double mired);

/*
 * The colours of the zones, of the edges between them, of the highlights and of the whole scene. Taken
 * relative to a candidate white they no longer depend on the camera, so one classifier serves all.
 */
class SceneColours
{
public:
	/* A histogram's bins, from blue to orange and from green to magenta. They are finest around grey. */
	struct Grid {
		size_t warmths;
		size_t tints;
		/* No light makes grey this green or magenta. From half of this tint on, a colour has less weight. */
		float mostTint;
	};

	static constexpr Grid kFine{ 13, 9, 0.8F };
	static constexpr Grid kCoarse{ 9, 3, 2.0F };
	static constexpr size_t kFineBins = kFine.warmths * kFine.tints;
	static constexpr size_t kCoarseBins = kCoarse.warmths * kCoarse.tints;
	/* The classic guesses at white: each colour's geometric mean, mean, sixth-power mean and maximum. */
	static constexpr size_t kGuesses = 4;
	/* Bins of colour temperature, whose weights are the prior probability of each light. */
	static constexpr size_t kLights = 10;

	/* Fine histograms of the zones, the edges and the highlights, and a coarse one for each guess. */
	static constexpr size_t kBins = 3 * kFineBins + kGuesses * kCoarseBins;

	/*
	 * The histograms twice, then the light's temperature. Indoor and outdoor scenes have different
	 * surfaces, so the second copy has opposite signs for lamps and daylight, and its weights learn that
	 * difference.
	 */
	using Features = std::array<float, 2 * kBins + kLights>;

	/* Takes all the zones of the statistics' grid. */
	SceneColours(std::span<const isp::Statistics::Zone> zones, double minLevel);

	Features under(Chroma white, double mired) const;
	/*
	 * Restates tints relative to the curve, and warmths relative to the scene's bright parts, so that grey
	 * has the same tint under any light. Returns where on the curve those parts lie, in mireds.
	 */
	double straighten(const WhiteCurve &curve);

private:
	struct Colours {
		void add(Chroma chroma, double weight);

		std::vector<float> warmths;
		std::vector<float> tints;
		std::vector<float> weights;
	};

	static void addHistogram(const Colours &colours, Chroma white, const Grid &grid, float *bins);

	Colours surfaces_;
	Colours edges_;
	Colours highlights_;
	/* One colour each. */
	std::array<Colours, kGuesses> guesses_;
};

/* A frame's zones and their colours, which are costly, and so worked out once for all who need them. */
struct AwbScene {
	AwbScene(std::span<const isp::Statistics::Zone> all, double leastLevel)
		: zones(all), minLevel(leastLevel), colours(all, leastLevel)
	{
	}

	std::span<const isp::Statistics::Zone> zones;
	/* Darker zones are ignored. */
	double minLevel;
	SceneColours colours;
};

/* Weights. Their dot product with the features is the light's log probability, plus a constant. */
using IlluminantClassifier = SceneColours::Features;

float classifierScore(const IlluminantClassifier &classifier, const SceneColours::Features &features);

/* Written by utils/awb. One chooses among the whites along a curve, and one among those across it. */
extern const IlluminantClassifier kTemperatureClassifier;
extern const IlluminantClassifier kTintClassifier;

} /* namespace parcam::ipa */
