/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The report: one page with all that it needs inside */

#pragma once

#include "proof.h"
#include "tuning_file.h"

namespace parcam::tune {

struct Findings {
	const std::vector<Shot> &shots;
	const Calibration &calibration;
	const std::vector<Section> &sections;
	const std::vector<Comparison> &comparisons;
	std::string baseFile;
	std::string tuningFile;
};

Result<std::string> writeReport(const Findings &findings);

/* The figures that need no picture: shading, noise, gain and the like. */
std::string sensorFigures(const Calibration &calibration);

} /* namespace parcam::tune */
