/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a board file says of the logic in hdl/, between a sensor and its receiver */

#pragma once

#include <optional>

#include "parcam/base/yaml.h"
#include "parcam/bus/bus.h"

namespace parcam::fpga {

struct Options {
	bus::I2cAddress address{ 0x2c };
	/* Its own oscillator. */
	Frequency clock = megahertz(80);
	/* From the oscillator to the receiver's pixel clock. If empty, each mode's plan chooses. */
	std::optional<unsigned int> divider{};
};

/* Errors go to the node's document. */
Options readOptions(const yaml::Node &node);

} /* namespace parcam::fpga */
