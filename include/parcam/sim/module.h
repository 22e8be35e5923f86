/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulator as a module, so that a real camera's process does not load it */

#pragma once

#include "parcam/base/module.h"
#include "parcam/sim/simulator.h"

namespace parcam::sim {

struct Module {
	static constexpr const char *kFile = "src/sim/simulator.so";
	static constexpr const char *kSymbol = "parcamSimulator";

	decltype(&Simulator::create) create;
	decltype(&Simulator::models) models;
};

} /* namespace parcam::sim */
