/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam doctor: checks a camera from its device nodes to its pixels */

#pragma once

#include <functional>
#include <string>

#include "parcam/board/board.h"
#include "parcam/sensor/instruments.h"

namespace parcam::doctor {

struct DoctorOptions {
	/* Empty for the camera's first, and those others that have options of their own. */
	std::string mode;
	/* Whether something red fills the view. */
	bool red = false;
	/* Whether the measured values will be saved, so that a wrong option is no failure. */
	bool mends = false;
	/* Where to keep rasters and the bus traffic, if anywhere. */
	std::string evidenceFolder;
};

struct Diagnosis {
	unsigned int failures = 0;
	/* The checks that the frames could not answer. */
	unsigned int untold = 0;
	/* Empty unless the wiring is sound. */
	std::vector<sensor::Measured> options;
};

using Printer = std::function<void(const std::string &line)>;

/* Prints a line for each check. The camera is left described with the measured options. */
Result<Diagnosis> examine(board::Camera &camera, const DoctorOptions &options, const Printer &print);

} /* namespace parcam::doctor */
