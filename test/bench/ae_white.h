/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* White balance on chips that nobody has tuned, and under the rarest lights */

#pragma once

#include <span>
#include <string>
#include <string_view>

namespace parcam::bench {

/* Prints a row for each colour sensor, and returns whether all meet their targets. The folder may be empty. */
bool reportWhiteBalance(std::span<const std::string_view> sensors, const std::string &folder, unsigned int seed);

} /* namespace parcam::bench */
