/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a board file says of the logic in hdl/, between a sensor and its receiver */

#include "parcam/capture/fpga/options.h"

namespace parcam::fpga {

Options readOptions(const yaml::Node &node)
{
	Options options;
	options.address.value = node["address"].integer<uint8_t>(0x08, 0x77, options.address.value);
	/* Its I2C filters count this clock, and it is placed and routed for the upper limit. */
	options.clock = megahertz(node["clock_mhz"].number(50.0, 80.0, options.clock.hertz / 1e6));
	options.divider = node["divider"].choice<std::optional<unsigned int>>(
		{ { "auto", std::nullopt }, { "1", 1 }, { "2", 2 }, { "4", 4 }, { "8", 8 }, { "16", 16 } },
		std::nullopt);
	return options;
}

} /* namespace parcam::fpga */
