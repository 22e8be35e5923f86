/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the shots say about a camera */

#pragma once

#include <map>

#include "shading.h"
#include "shot.h"

namespace parcam::tune {

/* Levels are fractions of the largest raw value throughout. */

inline constexpr double kUsualKelvin = 5000.0;

struct DarkLevel {
	const Shot *shot;
	double level;
};

struct Columns {
	/* At unity gain. */
	std::vector<double> offsets;
	bool followGain = true;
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
	const Shot *shot;
	double rate;
};

struct Chart {
	const Shot *shot;
	Placement placement;
	/* Above black, with the shading corrected. */
	PatchColours colours{};
	std::array<bool, kPatches> clipped{};
	/* The shot's, or else an estimate. */
	double kelvin = kUsualKelvin;
	/* In codes, where it is known more exactly than the DNG says. */
	std::optional<double> blackLevel{};
};

/* Grey's red and blue over its green. */
struct White {
	double kelvin;
	double red;
	double blue;
};

using Matrix = std::array<double, 9>;

/* The parts of a tuning file that calibration builds on. */
struct Base {
	/* From a document that is known to be valid. */
	static Base read(const yaml::Node &tuning);

	std::optional<double> blackLevel;
	double whiteLevel = 1.0;
	Shading shading;
	std::vector<White> curve;
	std::map<double, Matrix> matrices;
};

/* It points into the shots. What is empty was not calibrated. */
struct Calibration {
	bool mono() const { return format.cfa == Cfa::Mono; }
	/* The best figure that there is: from a dark, the DNG or the tuning. */
	std::optional<double> blackOf(const Shot &shot) const;
	/* The level, before black is taken off, above which a sample counts as clipped. */
	double clipLevelOf(const Shot &shot) const;
	/* Takes off black and the column pattern, and repairs the defects. */
	Mosaic corrected(Mosaic mosaic, const Shot &shot) const;

	RawFormat format;
	std::string model;
	Base base;

	std::vector<DarkLevel> darks;
	std::optional<double> blackLevel;
	std::optional<Columns> columns;
	/* Each with its deviation, as a multiple of the least that counts. */
	std::optional<std::map<Pixel, double>> defects;
	std::vector<NoiseSample> noiseSamples;
	std::optional<Noise> noise;
	std::vector<Response> responses;
	Shading shading;
	std::vector<Chart> charts;
	/* By rising temperature. */
	std::vector<White> curve;
	/* By temperature, from how many mireds away each light draws AWB. */
	std::map<double, double> knownLights;
	std::map<double, Matrix> matrices;
	std::optional<double> luxFullScale;

	std::vector<std::string> warnings;
};

} /* namespace parcam::tune */
