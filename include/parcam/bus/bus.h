/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The wires between the processor and a sensor */

#pragma once

#include <map>
#include <span>
#include <stdint.h>
#include <string>
#include <string_view>

#include "parcam/base/result.h"
#include "parcam/base/timebase.h"

namespace parcam::bus {

struct I2cAddress {
	/* Seven bits, without the direction bit. */
	uint8_t value = 0;

	bool operator==(const I2cAddress &) const = default;
};

class I2c
{
public:
	virtual ~I2c() = default;

	virtual Status write(I2cAddress address, std::span<const uint8_t> bytes) = 0;
	/* Writes index, then reads after a repeated start. */
	virtual Status read(I2cAddress address, std::span<const uint8_t> index,
			    std::span<uint8_t> bytes) = 0;
};

class Spi
{
public:
	struct Format {
		/* 0 to 3: clock polarity in bit 1, phase in bit 0. */
		unsigned int mode = 0;
		bool lsbFirst = false;
		Frequency maxRate;
	};

	virtual ~Spi() = default;

	virtual Status configure(const Format &format) = 0;
	/* One chip select. The reply is empty, or as long as bytes. */
	virtual Status transfer(std::span<const uint8_t> bytes, std::span<uint8_t> reply) = 0;
	/*
	 * Clocks out count bits, bit 0 first. A controller that cannot make a
	 * word of that length sends zeros ahead of it, never after it.
	 */
	virtual Status shift(uint64_t bits, unsigned int count) = 0;
};

/* An output. The level is the one at the chip's pin: true is high. */
class Pin
{
public:
	virtual ~Pin() = default;

	virtual Status set(bool level) = 0;
};

class Dac
{
public:
	virtual ~Dac() = default;

	virtual Status set(Voltage voltage) = 0;
};

/* The sensor's master clock, on boards that can switch it. */
class Clock
{
public:
	virtual ~Clock() = default;

	virtual Status enable(Frequency rate) = 0;
	virtual Status disable() = 0;
};

/* Line and frame pulses for a sensor that makes none, on boards that can program them. */
class SyncGenerator
{
public:
	struct Timing {
		/* In periods of the master clock. */
		unsigned int clocksPerLine = 0;
		unsigned int linesPerFrame = 0;

		bool operator==(const Timing &) const = default;
	};

	virtual ~SyncGenerator() = default;

	/* If it runs already, the timing changes at the next frame. */
	virtual Status start(const Timing &timing) = 0;
	virtual Status stop() = 0;
};

/* What a board connects to one sensor. All but the time may be absent. */
struct Wiring {
	Timebase *time = nullptr;
	I2c *i2c = nullptr;
	Spi *spi = nullptr;
	Dac *dac = nullptr;
	Clock *clock = nullptr;
	SyncGenerator *sync = nullptr;
	/* By the datasheet's name, in lower case. */
	std::map<std::string, Pin *, std::less<>> pins;

	/* Does nothing where the board straps the pin instead of wiring it. */
	Status setPin(std::string_view name, bool level) const
	{
		const auto pin = pins.find(name);
		return pin == pins.end() ? Status() : pin->second->set(level);
	}
};

} /* namespace parcam::bus */
