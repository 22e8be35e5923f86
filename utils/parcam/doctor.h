/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam doctor: checks a camera from its device nodes to its pixels */

#pragma once

#include <string>

#include "parcam/board/board.h"

namespace parcam::command {

struct DoctorOptions {
	/* Empty for the camera's first. */
	std::string mode;
	/* Whether something red fills the view. */
	bool red = false;
};

/* Prints a line for each check, and returns how many failed. */
Result<unsigned int> examine(const board::Camera &camera, const DoctorOptions &options);

} /* namespace parcam::command */
