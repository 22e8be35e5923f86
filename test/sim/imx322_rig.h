/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's start-up traffic, as its datasheet lists it */

#pragma once

#include "rig.h"

namespace parcam::sim::test {

/* One column of the datasheet's register lists. */
struct Imx322Mode {
	unsigned int height;
	unsigned int bits;
	double rate;
	unsigned int lineLength;
	uint8_t frsel;
	bool tenBitAdjustments;
	unsigned int adjust10;
	unsigned int adjust12;
	uint8_t pres;
	unsigned int dres;

	unsigned int lines() const { return height == 720 ? 750 : 1125; }
	Size raster() const { return { frsel ? lineLength : 2 * lineLength, lines() }; }
};

inline constexpr Imx322Mode k1080p30{ 1080, 12, 30, 0x44c, 0, false, 0x226, 0x226, 0x16, 0x082 };
inline constexpr Imx322Mode k720p30{ 720, 12, 30, 0x672, 1, false, 0x226, 0x44c, 0x40, 0x181 };
inline constexpr Imx322Mode k720p60{ 720, 10, 60, 0x339, 0, false, 0x226, 0x44c, 0x00, 0x000 };

class Imx322Rig : public ChipRig
{
public:
	explicit Imx322Rig(const std::string &keys = kIdealFlat, bool fourWire = false);

	void powerOn();
	/* By I2C address, over either interface. */
	void write(unsigned int address, Bytes bytes);
	void writeWord(unsigned int i2cAddress, unsigned int fourWireAddress, unsigned int value);
	void setShutter(unsigned int value) { writeWord(0x0202, 0x3008, value); }
	void setFrameLength(unsigned int value) { writeWord(0x0340, 0x3005, value); }
	void setMode(const Imx322Mode &mode);

	/* From cold to standby. */
	void program(const Imx322Mode &mode = k720p30);
	/* The same, with the receiver running. */
	void configure(const Imx322Mode &mode = k720p30);
	void leaveStandby();
	/* From cold to the end of the first frame, which is invalid. */
	void stream(const Imx322Mode &mode = k720p30);

	/* The next frame's valid lines, from after SAV to before EAV. */
	Picture payload();
	/* The green pixels in the middle of a payload, less optical black. */
	static double signal(const Picture &payload);

private:
	bool fourWire_;
	Imx322Mode mode_ = k720p30;
};

} /* namespace parcam::sim::test */
