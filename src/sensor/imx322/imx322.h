/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sony IMX322: what its description, bus ports and driver share */

#pragma once

#include "parcam/sensor/driver.h"

#include "laws.h"
#include "registers.h"

namespace parcam::sensor::imx322 {

struct Options {
	Imx322Laws::Sync sync = Imx322Laws::Sync::Master;
	bus::I2cAddress address{ 0x1a };
	bool probe = true;
	/* Whether 720p30-10 has the datasheet's 10BITA, 10BITB and 10BITC, or 0 as 720p60-10 has. */
	bool adjust720p30 = true;
	/* The values of DCKDLY, BITSEL, XHSLNG and XVSLNG. */
	bool risingEdge = false;
	bool rightJustified = false;
	uint32_t xhsWidth = 0;
	uint32_t xvsWidth = 0;

	/* In nominal frames. */
	unsigned int longestSubFrame = 4;

	Delays delays;
	unsigned int invalidFrames = 1;
	Duration writeTime{};
	/* 4-wire: the windows missed in a row after which a write goes out of its window. */
	unsigned int missedWindows = 8;

	bool master() const { return sync == Imx322Laws::Sync::Master; }
};

std::unique_ptr<Description> describe(const yaml::Node &camera);

std::unique_ptr<RegisterPort> createI2cPort(bus::I2c &i2c, bus::I2cAddress address);
std::unique_ptr<RegisterPort> createFourWirePort(bus::Spi &spi);

std::unique_ptr<Driver> createDriver(const Description &description, const Options &options,
				     const bus::Wiring &wiring);

void checkAssumptions(Instruments &instruments, const Options &options);

} /* namespace parcam::sensor::imx322 */
