/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's register map, and its table of drive modes */

#pragma once

#include <map>

#include "chip.h"

namespace parcam::sim::imx322 {

enum class Interface : uint8_t {
	Undecided,
	I2c,
	FourWire,
};

/* By I2C address. The 4-wire chip IDs 02h and 03h are pages 30h and 31h. */
using Address = uint16_t;
inline constexpr Address kStandby = 0x3000;

/* The latched registers, as the interface in use means them. */
struct LatchedValues {
	bool hd720 = false;
	unsigned int bits = 10;
	bool doubleRate = true;
	bool flipped = false;
	bool rightJustified = false;
	/* In INCK periods, and in lines. */
	unsigned int lineLength = 0;
	unsigned int frameLength = 0;
	unsigned int shutter = 0;
	unsigned int svs = 0;
	unsigned int spl = 0;
	unsigned int gain = 0;
	/* The widths of XHS, in clocks, and of XVS, in lines. */
	Size pulses{};

	unsigned int modeLines() const { return hd720 ? 750 : 1125; }
};

class Registers
{
public:
	explicit Registers(const Chip &chip);

	void reset();
	/* The first traffic after a reset decides the interface. False for the other one. */
	bool claim(Interface interface);

	uint8_t read(Address address) const;
	/* True if the value waits for a latch. */
	bool write(Address address, uint8_t value);
	void latch();
	/* What a latch would take now. */
	std::vector<uint8_t> awaitingLatch() const;

	LatchedValues settings() const;
	/* Reports whatever differs from the datasheet's column for this mode. True if nothing does. */
	bool checkMode(const LatchedValues &settings) const;

	/* These act at once. */
	bool i2c() const { return interface_ == Interface::I2c; }
	bool standby() const;
	bool masterStarted() const;
	bool held() const;
	bool shutterBreak() const;
	unsigned int blackLevel() const;

private:
	struct Cell {
		uint8_t written;
		/* Follows written, except under REG_HOLD. */
		uint8_t released;
		uint8_t active;
	};

	unsigned int byte(Address address) const { return cells_.at(address).active; }
	unsigned int highFirst(Address address) const { return byte(address) << 8 | byte(address + 1); }
	unsigned int lowFirst(Address address) const { return byte(address + 1) << 8 | byte(address); }
	void checkValue(Address address, uint8_t value) const;

	const Chip &chip_;
	Interface interface_ = Interface::Undecided;
	std::map<Address, Cell> cells_;
};

} /* namespace parcam::sim::imx322 */
