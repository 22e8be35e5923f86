/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs this build's parcam command as a user would, and times it */

#pragma once

#include <string>
#include <vector>

#include "parcam/base/result.h"
#include "parcam/base/units.h"

namespace parcam::bench {

struct ProgramCost {
	Duration wall{};
	/* In user space and in the kernel, over all threads. */
	Duration processor{};
};

enum class Printing : uint8_t {
	Shown,
	Hidden,
};

Result<ProgramCost> runParcam(std::vector<std::string> arguments, Printing printing);

} /* namespace parcam::bench */
