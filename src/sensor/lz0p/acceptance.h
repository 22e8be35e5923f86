/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Sharp parts' Imaging Characteristics and Specification for Blemish */

#pragma once

#include <array>

#include "parcam/sensor/acceptance.h"

namespace parcam::sensor::lz0p {

/* The datasheet defines the first two, and gives them no limit. */
inline constexpr std::array<Criterion, 8> k3816Criteria{ {
	{ "Dark output voltage", Figure::DarkSignal },
	{ "VFPN", Figure::ColumnPattern },
	{ "Shading", Figure::EdgeShading, 30.0 },
	{ "White blemishes, exposed", Figure::WhiteSpots, {}, 0.0, { 50.0 } },
	{ "Black blemishes, exposed", Figure::BlackSpots, {}, 0.0, { 50.0 } },
	{ "White blemishes, dark, 100 mV up", Figure::DarkSpots, {}, 0.0, { 100.0 } },
	{ "White blemishes, dark, 40 to 100 mV", Figure::DarkSpots, {}, 10.0, { 40.0, 100.0 } },
	{ "White blemishes, dark, 20 to 40 mV", Figure::DarkSpots, {}, 20.0, { 20.0, 40.0 } },
} };

inline constexpr std::array<Criterion, 4> k3821Criteria{ {
	{ "Dark output voltage", Figure::DarkSignal, {}, 6.0 },
	{ "DSNU", Figure::DarkUnevenness, {}, 10.0 },
	{ "VFPN", Figure::ColumnPattern, {}, 1.1 },
	{ "Shading", Figure::EdgeShading, 30.0 },
} };

constexpr Acceptance acceptance(std::span<const Criterion> criteria)
{
	return {
		/* The converter spans 1 V. */
		.fullScale = 1000.0,
		.standard = 150.0,
		/* A code is then 1.3 mV, and a blemish on the standard level still fits. */
		.gain = 3.0,
		.darkExposure = 1s / 30.0,
		.conditions = "Sharp's limits are for 25 C and 3200 K at the analogue output; these figures come "
			      "through the converter.",
		.criteria = criteria,
	};
}

} /* namespace parcam::sensor::lz0p */
