/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Agilent parts' start-up traffic */

#pragma once

#include "rig.h"

namespace parcam::sim::test {

class AdcsRig : public ChipRig
{
public:
	/* Resets the chip, and selects its visible area with 100 rows of exposure. */
	explicit AdcsRig(const std::string &keys = kIdealFlat, bool cif = false)
		: ChipRig(cif ? "adcs1121" : "adcs2121", keys)
	{
		clock(25);
		sleep(2us);
		pin("nrst", true);
		if (cif)
			pin("ntristate", true);

		window(cif ? Rect{ 24, 8, 352, 288 } : Rect{ 32, 4, 640, 480 });
		write(0x09, cif ? 8 : 10);
		write(0x0e, 0x04);
		write(0x1b, 0x0c);
		expose(100);
		capture(cif ? Size{ 352, 288 } : Size{ 640, 480 }, cif ? 8 : 10);
	}

	void write(unsigned int address, unsigned int value)
	{
		EXPECT_OK(wiring().i2c->write({ 0x55 }, Bytes{ static_cast<uint8_t>(address << 1),
							       static_cast<uint8_t>(value) }));
	}

	void window(const Rect &area)
	{
		write(0x0a, area.y / 4);
		write(0x0b, area.x / 4);
		write(0x0c, (area.y + area.height) / 4 - 1);
		write(0x0d, (area.x + area.width) / 4 - 1);
		wholeRows(area.width);
	}

	/* The SROWEXP that adds no time, at the sample's timing. */
	void wholeRows(unsigned int columns) { write(0x15, (std::max(columns / 2, 12U) - 12) / 4); }

	void expose(unsigned int rows)
	{
		write(0x13, rows % 256);
		write(0x14, rows / 256);
	}

	void gain(unsigned int code)
	{
		for (unsigned int address = 0x0f; address <= 0x12; address++)
			write(address, code);
	}

	void run()
	{
		write(0x16, 0x01);
		write(0x1c, 0x04);
	}

	Picture first()
	{
		run();
		return next();
	}
};

} /* namespace parcam::sim::test */
