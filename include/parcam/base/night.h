/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's IR-cut filter and infrared lamp, as the board and the IPA both know them */

#pragma once

#include <stdint.h>

#include "parcam/base/units.h"

namespace parcam {

enum class NightMode : uint8_t {
	Auto,
	Day,
	Night,
};

/* The board file's night mapping, without its pins. */
struct NightOptions {
	NightMode mode = NightMode::Auto;
	bool hasFilter = true;
	bool hasLamp = true;
	/* Night begins below the first, and day above the second. */
	double nightLux = 5.0;
	double dayLux = 20.0;
	/* How long the light must stay beyond them. */
	Duration delay = 3s;
	/* How long the filter takes to move, which is also the length of a coil's pulse. */
	Duration travel = 150ms;
};

/* The default is the day's. */
struct NightState {
	bool filterOut = false;
	bool lampOn = false;

	bool operator==(const NightState &) const = default;
};

} /* namespace parcam */
