/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From files of shots to a tuning file and its report */

#pragma once

#include "shot.h"

namespace parcam::tune {

struct TuningJob {
	std::vector<std::string> inputs;
	ShotOptions shots;
	/* Empty is the tuning of the DNGs' sensor, or else the one for uncalibrated sensors. */
	std::string base;
	/* Sections to leave as the base has them. */
	std::vector<std::string> keep;
	/* Write a section even if the base's does better. */
	bool force = false;
	std::string grid = "17x13";
	std::string source;
	std::string output;
	std::string report;
};

/* Returns a summary for the terminal. If a shot is bad, no file is touched. */
Result<std::string> run(const TuningJob &job, const Progress &progress);

} /* namespace parcam::tune */
