/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lines as the datasheets give them, apart from the sensors' descriptions */

#pragma once

#include "parcam/capture/receiver.h"

namespace parcam::test {

struct LineFormat {
	capture::ReceiverFormat format;
	capture::Storage storage;
};

/* From a sensor with sync pulses and a clock that never stops. */
inline LineFormat linesOf(unsigned int width, unsigned int bits, double clockMhz, unsigned int lineClocks)
{
	LineFormat lines;
	lines.format.raster.size = { width, 100 };
	lines.format.raster.gate = { lineClocks - 6, 100 };
	lines.format.raster.pulseLines = 1;
	lines.format.pixelRate = megahertz(clockMhz);
	lines.format.lineDuration = lineClocks * lines.format.pixelRate.period();
	lines.storage = { { width, 100 }, bits };
	return lines;
}

} /* namespace parcam::test */
