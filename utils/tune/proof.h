/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chart shot developed with a tuning, and how right its colours are */

#pragma once

#include "parcam/image/image.h"

#include "calibration.h"

namespace parcam::tune {

struct Proof {
	/* Exposed for the chart. */
	image::Image picture;
	/* In linear sRGB, with the greys' brightness matched to the chart's. */
	PatchColours colours{};
	/* CIEDE2000. Mono is judged by the last row alone. */
	std::array<std::optional<double>, kPatches> errors;
	double meanError = 0.0;
	/* The CIEDE2000 of the greys' tint, which is AWB's miss. */
	double cast = 0.0;
};

/* Through the camera's own algorithms and ISP, with AWB left to itself. */
Result<Proof> prove(const Chart &chart, const yaml::Document &tuning);

/*
 * Where AWB misses a chart's light, has it favour that light, as little as
 * will do. The draft is the tuning file for the calibration as it then stands.
 */
Status favourLights(Calibration &calibration, const std::function<Result<yaml::Document>()> &draft);

struct Comparison {
	const Chart *chart;
	Proof before;
	Proof after;
};

} /* namespace parcam::tune */
