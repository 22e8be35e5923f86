/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's Image Sensor Characteristics and Spot Pixel Specifications */

#pragma once

#include <array>

#include "parcam/sensor/acceptance.h"

namespace parcam::sensor::imx322 {

inline constexpr std::array<Criterion, 4> kCriteria{ {
	{ "Video signal shading", Figure::ShadingSpread, {}, 25.0 },
	{ "Black or white pixels at high light", Figure::RelativeSpots, {}, 17.0, { 30.0 } },
	{ "White pixels in the dark", Figure::DarkSpots, {}, 400.0, { 5.6 } },
	{ "Black pixels at signal saturated", Figure::SaturatedSpots, {}, 0.0, { -HUGE_VAL, 639.0 } },
} };

inline constexpr Acceptance kAcceptance{
	/* One digit of the 12-bit output is 0.2224 mV. */
	.fullScale = 4095 * 0.2224,
	.standard = 510.0,
	.standardOverall = true,
	.gain = 1.0,
	.darkExposure = 1s / 30.0,
	.conditions =
		"Sony's limits are for 60 C and 3200 K, and its shading is the bare wafer's: yours includes the lens.",
	.criteria = kCriteria,
};

} /* namespace parcam::sensor::imx322 */
