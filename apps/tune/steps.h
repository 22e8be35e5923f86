/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The steps of a calibration, each of which builds on those before it */

#pragma once

#include "calibration.h"

namespace parcam::tune {

/* Shots of one kind, with the same settings and light. */
using Stack = std::vector<const ShotFile *>;

std::vector<Stack> stacksOf(const std::vector<const ShotFile *> &shots);
Mosaic average(const Stack &stack);

/* darks.cpp: the black level, the column pattern, hot pixels and the noise at black. */
Status inspectDark(const ShotFile &shot);
void measureDarks(const std::vector<const ShotFile *> &shots, Calibration &calibration);

/* flats.cpp: weak pixels, the noise in light, and shading. */
Status inspectFlat(const ShotFile &shot, const Calibration &calibration);
Status measureFlats(const std::vector<const ShotFile *> &shots, Calibration &calibration);

/* pixels.cpp. A defect is further from its neighbours than the noise allows, and than a share of their level. */
void findDefects(const Mosaic &mosaic, const Rgb &variances, double share, Calibration &calibration);
void limitDefects(Calibration &calibration);
std::optional<Noise> fitNoise(std::span<const NoiseSample> samples);

/* charts.cpp. A chart that is there, but in other colours than the Bayer order gives, fails with this code. */
inline constexpr int kWrongOrder = EILSEQ;
Result<Chart> locateChart(const ShotFile &shot, const Calibration &calibration);
/* In codes, for a file that does not say. It uses a chart's greys, if there is one in view. */
double estimateBlackLevel(const image::RawImage &raw);
/* The least such estimate of the chart shots, as a level. */
double blackFromCharts(const Calibration &calibration);
Status measureChart(Chart &chart, Calibration &calibration);
void fitLux(Calibration &calibration);

/* bayer_order.cpp. The mosaic's own, unless the chart's colours clearly call for another. */
Cfa fittingBayerOrder(Mosaic mosaic, const Placement &placement);

/* flare.cpp. The veil is what each patch would gain if the flare were the scene's whole mean. */
void removeFlare(Chart &chart, const PatchColours &wholeVeil);
void fitFlare(Calibration &calibration);

/* outliers.cpp */
void leaveOutOutliers(Calibration &calibration);

/* white_curve.cpp */
void estimateTemperatures(Calibration &calibration);
Status fitWhiteCurve(Calibration &calibration);

/* colour_fit.cpp */
Matrix fitMatrix(const PatchColours &colours, const std::array<bool, kPatches> &leftOut);
/* The mean CIEDE2000 of the patches that are not clipped, at the chart's own white. */
double matrixError(const Matrix &matrix, const Chart &chart);
void fitMatrices(Calibration &calibration);
/* The charts by rising temperature, with those under much the same light together. */
std::vector<std::vector<const Chart *>> byLight(const std::vector<Chart> &charts);
double meanKelvin(const std::vector<const Chart *> &charts);

/* The flare, the white curve and the matrices, afresh from the measured charts. */
Status fitColour(Calibration &calibration);

/* All of the steps. */
Result<Calibration> calibrate(const std::vector<ShotFile> &shots, Base base, Size grid, const Progress &progress);

} /* namespace parcam::tune */
