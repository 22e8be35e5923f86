/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's start-up traffic, as its datasheet lists it */

#include "imx322_rig.h"

#include <algorithm>

namespace parcam::sim::test {

namespace {

Bytes lowFirst(unsigned int value)
{
	return { static_cast<uint8_t>(value), static_cast<uint8_t>(value >> 8) };
}

} /* namespace */

Imx322Rig::Imx322Rig(const std::string &keys, bool fourWire)
	: ChipRig("imx322", keys), fourWire_(fourWire)
{
	EXPECT_OK(wiring().spi->configure({ 3, true, megahertz(13.5) }));
}

void Imx322Rig::powerOn()
{
	for (const char *supply : { "dvdd", "ovdd", "avdd" })
		pin(supply, true);
	clock(37.125);
	pin("xclr", true);
	sleep(1ms);
}

void Imx322Rig::write(unsigned int address, Bytes bytes)
{
	const uint8_t page = fourWire_ ? (address >> 8) - 0x30 + 2 : address >> 8;
	Bytes message{ page, static_cast<uint8_t>(address) };
	std::ranges::copy(bytes, std::back_inserter(message));
	EXPECT_OK(fourWire_ ? wiring().spi->transfer(message, {}) : wiring().i2c->write({ 0x1a }, message));
}

void Imx322Rig::writeWord(unsigned int i2cAddress, unsigned int fourWireAddress, unsigned int value)
{
	if (fourWire_)
		write(fourWireAddress, lowFirst(value));
	else
		write(i2cAddress, { static_cast<uint8_t>(value >> 8), static_cast<uint8_t>(value) });
}

void Imx322Rig::setMode(const Imx322Mode &mode)
{
	const bool hd720 = mode.height == 720;
	const uint8_t bits = mode.bits;
	mode_ = mode;

	write(0x3012, bits == 12 ? Bytes{ 0x82 } : Bytes{ 0x80 });
	if (!fourWire_)
		write(0x0112, { bits, bits });

	setFrameLength(mode.lines());
	writeWord(0x0342, 0x3003, mode.lineLength);
	writeWord(0x0008, 0x3020, bits == 12 ? 0xf0 : 0x3c);
	write(0x3002, hd720 ? Bytes{ 0x01 } : Bytes{ 0x0f });
	write(0x3011, { mode.frsel });
	write(0x3016, hd720 ? Bytes{ 0xf0 } : Bytes{ 0x3c });
	write(0x3021, mode.tenBitAdjustments ? Bytes{ 0x80 } : Bytes{ 0x00 });
	write(0x3022, hd720 ? Bytes{ 0xc0 } : Bytes{ 0x40 });
	write(0x307a, mode.tenBitAdjustments ? Bytes{ 0x40, 0x02 } : Bytes{ 0x00, 0x00 });
	write(0x3098, lowFirst(mode.adjust10));
	write(0x309a, lowFirst(mode.adjust12));
	write(0x30ce, { mode.pres });
	write(0x30cf, lowFirst(mode.dres));
}

void Imx322Rig::program(const Imx322Mode &mode)
{
	powerOn();
	write(0x3000, { 0x31 });
	write(0x301f, { 0x73 });
	write(0x3027, { 0x20 });
	write(0x3117, { 0x0d });
	setMode(mode);
	write(0x302c, { 0x00 });
}

void Imx322Rig::configure(const Imx322Mode &mode)
{
	program(mode);
	capture(mode.raster(), mode.bits, 12 - mode.bits);
}

void Imx322Rig::leaveStandby()
{
	if (fourWire_)
		write(0x3000, { 0x30 });
	else
		write(0x0100, { 0x01 });
}

void Imx322Rig::stream(const Imx322Mode &mode)
{
	configure(mode);
	leaveStandby();
	EXPECT_FALSE(next().truth.valid);
}

Picture Imx322Rig::payload()
{
	using Code = std::array<uint16_t, 4>;
	const bool twelve = mode_.bits == 12;
	const Code sav = twelve ? Code{ 0xfff, 0, 0, 0x800 } : Code{ 0x3ff, 0, 0, 0x200 };
	const Code eav = twelve ? Code{ 0xfff, 0, 0, 0x9d0 } : Code{ 0x3ff, 0, 0, 0x274 };

	Picture picture = next();
	const std::vector<uint16_t> raster = std::exchange(picture.samples, {});
	const unsigned int stride = std::exchange(picture.width, mode_.height == 720 ? 1360 : 2000);

	/* The last line is blank, and the one before it may run into it. */
	for (size_t offset = 0; offset + stride < raster.size(); offset += stride) {
		const uint16_t *line = &raster[offset];
		const uint16_t *code = std::search(line, line + 204, sav.begin(), sav.end());
		if (code != line + 204 && std::equal(eav.begin(), eav.end(), code + 4 + picture.width))
			picture.samples.insert(picture.samples.end(), code + 4, code + 4 + picture.width);
	}

	return picture;
}

double Imx322Rig::signal(const Picture &payload)
{
	const Rect middle = payload.width == 2000 ? Rect{ 989, 545, 40, 40 } : Rect{ 669, 355, 40, 40 };
	return payload.mean(middle, 2) - payload.mean({ 0, 5, 16, 8 });
}

} /* namespace parcam::sim::test */
