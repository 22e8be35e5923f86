/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much use a camera has for its next frames */

#pragma once

#include <stdint.h>

namespace parcam {

enum class Demand : uint8_t {
	/* No request waits, or an earlier frame is still being worked on. */
	None,
	/* Too few requests wait to keep ahead of the sensor's latency. */
	Short,
	Full,
};

} /* namespace parcam */
