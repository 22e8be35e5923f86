/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps of a calibration, each of which builds on those before it */

#pragma once

#include "calibration.h"

namespace parcam::tune {

/* Shots of one kind, with the same settings and light. */
using Stack = std::vector<const Shot *>;

std::vector<Stack> stacksOf(const std::vector<const Shot *> &shots);
Mosaic average(const Stack &stack);

/* darks.cpp: the black level, the column pattern, hot pixels and the noise at black. */
Status inspectDark(const Shot &shot);
void measureDarks(const std::vector<const Shot *> &shots, Calibration &calibration);

/* flats.cpp: weak pixels, the noise in light, and shading. */
Status inspectFlat(const Shot &shot, const Calibration &calibration);
Status measureFlats(const std::vector<const Shot *> &shots, Calibration &calibration);

/* pixels.cpp. A defect is further from its neighbours than the noise allows, and than a share of their level. */
void findDefects(const Mosaic &mosaic, const Rgb &variances, double share, Calibration &calibration);
void limitDefects(Calibration &calibration);
std::optional<Noise> fitNoise(std::span<const NoiseSample> samples);

/* charts.cpp */
Result<Chart> locateChart(const Shot &shot, const Calibration &calibration);
/* For want of anything better. */
double blackFromCharts(const Calibration &calibration);
Status measureChart(Chart &chart, Calibration &calibration);
void fitLux(Calibration &calibration);

/* white_curve.cpp. It also estimates the temperatures that were not given. */
Status fitWhiteCurve(Calibration &calibration);

/* colour_fit.cpp */
Matrix fitMatrix(const PatchColours &colours, const std::array<bool, kPatches> &leftOut);
void fitMatrices(Calibration &calibration);
/* The charts by rising temperature, with those under much the same light together. */
std::vector<std::vector<const Chart *>> byLight(const std::vector<Chart> &charts);
double meanKelvin(const std::vector<const Chart *> &charts);

/* All of the steps. */
Result<Calibration> calibrate(const std::vector<Shot> &shots, Base base, Size grid, const Progress &progress);

} /* namespace parcam::tune */
