/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The processed picture in light that ramps, blinks and swings, and in first frames */

#pragma once

#include <span>
#include <string>
#include <string_view>

namespace parcam::bench {

/* Prints the table, and returns whether it meets the targets. The seed picks the noise and the lights' timing. */
bool reportChangingLight(std::span<const std::string_view> sensors, std::span<const std::string> scenes,
			 unsigned int seed, bool verbose);

} /* namespace parcam::bench */
