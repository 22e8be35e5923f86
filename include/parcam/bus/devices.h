/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The buses of a real board: i2c-dev, spidev, GPIO character devices and IIO */

#pragma once

#include <memory>
#include <string>

#include "parcam/bus/bus.h"

namespace parcam::bus {

/* Each address is locked against other processes at its first use. */
Result<std::unique_ptr<I2c>> openI2c(const std::string &path);

/* Asks no more of the controller than 8-bit words, MSB first. */
Result<std::unique_ptr<Spi>> openSpi(const std::string &path);

struct GpioLine {
	/* Empty to search all chips for the name. */
	std::string chip;
	/* Empty to go by the offset. */
	std::string name;
	unsigned int offset = 0;
	/* Whether the board inverts the level on its way to the sensor. */
	bool inverted = false;

	bool operator==(const GpioLine &) const = default;
};

/* The line has the level from the moment that it becomes an output. */
Result<std::unique_ptr<Pin>> openPin(const GpioLine &line, bool level);

/* The folder is the device's, in sysfs. */
Result<std::unique_ptr<Dac>> openDac(const std::string &folder, unsigned int channel);

} /* namespace parcam::bus */
