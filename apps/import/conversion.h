/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A conversion under way, and the parts that Raspberry Pi's and libcamera's files share */

#pragma once

#include <functional>

#include "apps/tune/tuning_file.h"

namespace parcam::foreign {

/* By its name in the file. A wrong value is remembered by its document, and stops the import at the end. */
using Algorithm = std::pair<std::string, yaml::Node>;

struct Conversion {
	/* Adds to the section, if there is one of that name. */
	void add(tune::Section section);
	/* Lists an algorithm's keys as left out, but for these. */
	void leaveOutRest(const Algorithm &algorithm, std::initializer_list<std::string_view> used);

	std::vector<tune::Section> sections;
	std::vector<std::string> omissions;
	/* Of what could be converted only roughly. */
	std::vector<std::string> warnings;
};

/* Returns false if it found nothing to convert. */
struct Converter {
	std::string_view name;
	bool (*convert)(const Algorithm &algorithm, Conversion &conversion);
};

Conversion convertAll(const std::vector<Algorithm> &algorithms, std::span<const Converter> converters);

/* raspberry_pi.cpp and libcamera.cpp */
Conversion convertRaspberryPi(const std::vector<Algorithm> &algorithms);
Conversion convertLibcamera(const std::vector<Algorithm> &algorithms);

/* conversion.cpp. Both kinds of file count in 16 bits, whatever the sensor's depth. */
inline constexpr double kFullScale = 65535.0;
double readKelvin(const yaml::Node &node);
/* The nearest that a tuning file takes. */
double usableKelvin(double kelvin);

/* A line through points, level beyond its ends. */
struct Polyline {
	/* From x, y, x, y and so on, or from a single y. */
	static Polyline read(const yaml::Node &node, double maxY);
	double operator()(double x) const;

	std::map<double, double> points;
};

/* parcam's name for a mode such as centre-weighted or MeteringCentreWeighted, if it is one of these. */
std::optional<std::string_view> modeName(std::string_view name, std::initializer_list<std::string_view> known);

/* colour.cpp */
void setBlackLevel(const std::vector<double> &levels, Conversion &conversion);
/* The line's points give the temperatures, and the function the white at and between them. */
void setWhiteCurve(const Polyline &line, const std::function<tune::White(double)> &white, Conversion &conversion);
void convertAwbModes(const yaml::Node &modes, Conversion &conversion);
bool convertMatrices(const Algorithm &algorithm, Conversion &conversion);
/* The curve takes linear light to what is shown, both from 0 to 1. */
void setToneCurve(const std::function<double(double)> &curve, const std::string &summary, Conversion &conversion);

/* exposure.cpp */
void convertTarget(const yaml::Node &target, Conversion &conversion);
void convertExposureModes(const yaml::Node &modes, std::string_view timesKey, Conversion &conversion);
void convertMeteringModes(const yaml::Node &modes, Conversion &conversion);
void convertConstraintModes(const yaml::Node &modes, Conversion &conversion);

/* shading.cpp */
struct GainGrid {
	/* The place is in shares of the picture. Beyond the outer samples, their slope goes on. */
	double at(double x, double y) const;

	/* Where the columns and rows of samples lie, rising. */
	std::vector<double> columns;
	std::vector<double> rows;
	std::vector<double> gains;
};

/* For samples from edge to edge, and for those in the middles of equal cells. */
std::vector<double> nodePlaces(unsigned int count);
std::vector<double> cellPlaces(unsigned int count);

using GainField = std::function<tune::Rgb(double x, double y)>;
/* By temperature. */
void setShading(const std::map<double, GainField> &fields, Size nodes, Conversion &conversion);

} /* namespace parcam::foreign */
