/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The buses of a real board: i2c-dev, spidev, GPIO character devices and IIO */

#pragma once

#include <memory>
#include <string>

#include "parcam/bus/bus.h"
#include "parcam/bus/timed_pins.h"

namespace parcam::bus {

/* A path, or else a name, a label or both. */
struct I2cAdapter {
	std::string path{};
	/* As 'i2cdetect -l' lists it. */
	std::string name{};
	/* A label or an alias of its node in the device tree. */
	std::string label{};
};

/* The path of its i2c-dev node. */
Result<std::string> findI2c(const I2cAdapter &wanted, const std::string &sysfs = "/sys");

/* Adapters disagree on the code for a missing acknowledge. */
constexpr bool isNack(int code)
{
	return code == ENXIO || code == EREMOTEIO || code == EIO;
}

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

/* The kernel stamps each edge in its interrupt handler. An inverted line's is the falling one. */
Result<std::unique_ptr<EdgeInput>> openEdgeInput(const GpioLine &line);

/* The folder is the device's, in sysfs. */
Result<std::unique_ptr<Dac>> openDac(const std::string &folder, unsigned int channel);

} /* namespace parcam::bus */
