/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The figures by which a datasheet accepts or rejects a chip */

#pragma once

#include <optional>
#include <span>
#include <stdint.h>
#include <string_view>

#include "parcam/base/units.h"

namespace parcam::sensor {

/* Signals are in millivolts ahead of the chip's amplifier, and in light they are green's. */
enum class Figure : uint8_t {
	/* In the dark: the picture's mean over the optical black's. */
	DarkSignal,
	/* The highest less the lowest of 10 x 10 segments. */
	DarkUnevenness,
	/* The furthest that a column's mean lies from that of the five around it. */
	ColumnPattern,
	/* How many pixels lie above their neighbours by an amount in the band. */
	DarkSpots,

	/* At the standard level: the signal at 0.8 of the image height, in percent of the centre's. */
	EdgeShading,
	/* The highest less the lowest signal, in percent of the mean. */
	ShadingSpread,
	/* How many pixels lie above, or below, their neighbours by an amount in the band. */
	WhiteSpots,
	BlackSpots,
	/* The same either way, with the band in percent of the neighbours' signal. */
	RelativeSpots,

	/* With 20 times the light: how many pixels have a signal in the band. */
	SaturatedSpots,
};

struct Criterion {
	/* From, and up to but not including. */
	struct Band {
		double from = 0.0;
		double to = HUGE_VAL;
	};

	std::string_view name;
	Figure figure;
	std::optional<double> least{};
	std::optional<double> most{};
	Band band{};
};

struct Acceptance {
	/* The signal that the largest code stands for at unity gain. */
	double fullScale = 0.0;
	/* The standard level. It is that of the whole picture, or else of its central tenth. */
	double standard = 0.0;
	bool standardOverall = false;
	/* The gain to measure with, and the exposure in the dark. */
	double gain = 1.0;
	Duration darkExposure{};
	/* What the limits hold for, as a sentence. */
	std::string_view conditions;
	std::span<const Criterion> criteria;
};

} /* namespace parcam::sensor */
