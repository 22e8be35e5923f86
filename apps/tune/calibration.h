/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the shots say about a camera */

#pragma once

#include <map>

#include "shading.h"
#include "shot.h"

namespace parcam::tune {

/* Levels are fractions of the largest raw value throughout. */

inline constexpr double kUsualKelvin = 5000.0;
/* Lights within this many mireds count as one. */
inline constexpr double kSameLight = 12.0;

struct DarkLevel {
	const ShotFile *shot;
	double level;
};

struct Columns {
	/* At unity gain. */
	std::vector<double> offsets;
	bool followGain = true;
};

struct DarkFrame {
	double scale(const ShotFile &shot) const { return followGain ? shot.gain() : 1.0; }

	/* Row by row, at unity gain. */
	std::vector<float> offsets;
	bool followGain = true;
	/* The pixels that the darks had at zero, and so gave only an upper bound for. */
	std::vector<bool> clipped;
	/* So many clip that the mean of the masked pixels is too high. */
	bool biasesOpticalBlack = false;
};

struct NoiseSample {
	double gain;
	double level;
	double variance;
};

struct Noise {
	double variance(double gain, double level) const;

	double shot = 0.0;
	double read = 0.0;
	double floor = 0.0;
};

/* A flat's green level in the centre, for each second of exposure. */
struct Response {
	const ShotFile *shot;
	double rate;
};

/* What each shading correction leaves of the flats' relative deviation. */
struct Unevenness {
	double base = 0.0;
	double tuned = 0.0;
};

using Matrix = std::array<double, 9>;

struct Chart {
	const ShotFile *shot;
	Placement placement;
	/* Above black and flare, with the shading corrected. */
	PatchColours colours{};
	std::array<bool, kPatches> clipped{};
	/* The shot's, or else an estimate. */
	double kelvin = kUsualKelvin;
	/* In codes. Every tuning is scored with it, so that the scores differ by colour alone. */
	std::optional<double> blackLevel{};
	/* The share of the scene's mean that lay on the patches, and has been taken off their colours. */
	double flare = 0.0;
	/* The best for this chart alone, and its mean CIEDE2000. They are slow to fit, and every trial needs them. */
	Matrix matrix{};
	double matrixError = 0.0;
};

/* Grey's red and blue over its green. */
struct White {
	double kelvin;
	double red;
	double blue;
};

/* These two interpolate as a camera does, and hold beyond the ends. Neither list may be empty. */
White whiteAt(const std::vector<White> &curve, double kelvin);
Matrix matrixAt(const std::map<double, Matrix> &matrices, double kelvin);

/* The parts of a tuning file that calibration builds on. */
struct Base {
	/* From a document that is known to be valid. */
	static Base read(const yaml::Node &tuning, bool simulated);

	std::optional<double> blackLevel;
	double whiteLevel = 1.0;
	double flare = 0.0;
	Shading shading;
	std::vector<White> curve;
	std::map<double, Matrix> matrices;
};

/* It points into the shots. What is empty was not calibrated. */
struct Calibration {
	bool mono() const { return format.cfa == Cfa::Mono; }
	/* The best figure that there is: from a dark, the DNG or the tuning. */
	std::optional<double> blackOf(const ShotFile &shot) const;
	/* The level, before black is taken off, above which a sample counts as clipped. */
	double clipLevelOf(const ShotFile &shot) const;
	/* Takes off black and the fixed patterns, and repairs the defects. */
	Mosaic corrected(Mosaic mosaic, const ShotFile &shot) const;

	RawFormat format;
	std::string model;
	Base base;

	std::vector<DarkLevel> darks;
	std::optional<double> blackLevel;
	/* From the charts, so that it cannot be told from flare. */
	bool blackIsEstimated = false;
	std::optional<Columns> columns;
	std::optional<DarkFrame> darkFrame;
	/* Each with its deviation, as a multiple of the least that counts. */
	std::optional<std::map<Pixel, double>> defects;
	std::vector<NoiseSample> noiseSamples;
	std::optional<Noise> noise;
	std::vector<Response> responses;
	Shading shading;
	Unevenness unevenness;
	std::vector<Chart> charts;
	std::optional<double> flare;
	/* By rising temperature. */
	std::vector<White> curve;
	std::map<double, Matrix> matrices;
	std::optional<double> luxFullScale;

	std::vector<std::string> warnings;
};

} /* namespace parcam::tune */
