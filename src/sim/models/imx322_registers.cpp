/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's register map, and its table of drive modes */

#include "imx322_registers.h"

#include <algorithm>

namespace parcam::sim::imx322 {

namespace {

constexpr Address kI2cBlackLevel = 0x0008;
constexpr Address kModeSel = 0x0100;
constexpr Address kOrientation = 0x0101;
constexpr Address kRegHold = 0x0104;
constexpr Address kI2cAdres = 0x0112;
constexpr Address kIntegTime = 0x0202;
constexpr Address kFrmLength = 0x0340;
constexpr Address kLineLength = 0x0342;
constexpr Address kVreverse = 0x3001;
constexpr Address kMode = 0x3002;
constexpr Address kHmax = 0x3003;
constexpr Address kVmax = 0x3005;
constexpr Address kShs1 = 0x3008;
constexpr Address kSpl = 0x300d;
constexpr Address kSvs = 0x300f;
constexpr Address kFrsel = 0x3011;
constexpr Address kAdres = 0x3012;
constexpr Address kWinpv = 0x3016;
constexpr Address kGain = 0x301e;
constexpr Address kBlackLevel = 0x3020;
constexpr Address k10BitA = 0x3021;
constexpr Address k720pMode = 0x3022;
constexpr Address kXmsta = 0x302c;
constexpr Address kBitsel = 0x302d;
constexpr Address k10BitB = 0x307a;
constexpr Address k10BitC = 0x307b;
constexpr Address k10B1080p = 0x3098;
constexpr Address k12B1080p = 0x309a;
constexpr Address kPres = 0x30ce;
constexpr Address kDres = 0x30cf;
constexpr Address kLastAddress = 0x31ff;

constexpr unsigned int kTestenBits = 0x30;
constexpr unsigned int kXvslngBits = 0x07;
constexpr unsigned int kMode720p = 0x1;
constexpr unsigned int kMode1080p = 0xf;
constexpr unsigned int kMaxGain = 0x8c;

/* By XHSLNG. */
constexpr unsigned int kXhsClocks[] = { 6, 12, 22, 128 };

constexpr uint8_t kAll = 0xff;

struct Register {
	Address address;
	uint8_t reset;
	/* The bits that may be chosen, and those of them that are marked V. */
	uint8_t free = 0;
	uint8_t latched = 0;
	/* The fixed bits, where they are not as after reset. */
	std::optional<uint8_t> mustBecome{};
};

/* All other addresses are marked "Do not rewrite". */
constexpr Register kMap[] = {
	{ kI2cBlackLevel, 0x00, 0x01 },
	{ kI2cBlackLevel + 1, 0x40, kAll },
	{ kModeSel, 0x00, 0x01 },
	{ kOrientation, 0x00, 0x02, kAll },
	{ kRegHold, 0x00, 0x01 },
	{ kI2cAdres, 0x0a, kAll, kAll },
	{ kI2cAdres + 1, 0x0a, kAll, kAll },
	{ kIntegTime, 0x00, kAll, kAll },
	{ kIntegTime + 1, 0x00, kAll, kAll },
	{ kFrmLength, 0x04, kAll, kAll },
	{ kFrmLength + 1, 0xe2, kAll, kAll },
	{ kLineLength, 0x04, kAll, kAll },
	{ kLineLength + 1, 0x4c, kAll, kAll },
	{ kStandby, 0x01, 0x31 },
	{ kVreverse, 0x00, 0x01, kAll },
	{ kMode, 0x00, 0x0f, kAll },
	{ kHmax, 0x4c, kAll, kAll },
	{ kHmax + 1, 0x04, 0x3f, kAll },
	{ kVmax, 0xe2, kAll, kAll },
	{ kVmax + 1, 0x04, kAll, kAll },
	{ 0x3007, 0x00 },
	{ kShs1, 0x00, kAll, kAll },
	{ kShs1 + 1, 0x00, kAll, kAll },
	{ 0x300a, 0x00 },
	{ 0x300b, 0x00 },
	{ 0x300c, 0x00 },
	{ kSpl, 0x00, kAll, kAll },
	{ kSpl + 1, 0x00, 0x03, kAll },
	{ kSvs, 0x00, kAll, kAll },
	{ kSvs + 1, 0x00, 0x03, kAll },
	{ kFrsel, 0x00, 0x07, kAll },
	{ kAdres, 0x80, 0x03, 0x02 },
	{ 0x3013, 0x40 },
	{ 0x3014, 0x00 },
	{ 0x3015, 0x00 },
	{ kWinpv, 0x00, kAll, kAll },
	{ 0x3017, 0x00 },
	{ 0x3018, 0x00 },
	{ 0x3019, 0x00 },
	{ 0x301a, 0x00 },
	{ 0x301b, 0x00 },
	{ 0x301c, 0x50 },
	{ 0x301d, 0x00 },
	{ kGain, 0x00, kAll, kAll },
	{ 0x301f, 0x31, 0, 0, 0x73 },
	{ kBlackLevel, 0x3c, kAll },
	{ k10BitA, 0x00, 0xb1 },
	{ k720pMode, 0x40, 0x87, 0x80 },
	{ 0x3027, 0x21, 0, 0, 0x20 },
	{ kXmsta, 0x01, 0x01 },
	{ kBitsel, 0x40, 0x0a, kAll },
	{ k10BitB, 0x00, kAll },
	{ k10BitC, 0x00, kAll },
	{ k10B1080p, 0x26, kAll },
	{ k10B1080p + 1, 0x02, 0x0f },
	{ k12B1080p, 0x4c, kAll },
	{ k12B1080p + 1, 0x04, 0x0f },
	{ kPres, 0x16, 0x7f },
	{ kDres, 0x82, kAll },
	{ kDres + 1, 0x00, 0x01 },
	{ 0x3117, 0x4d, 0, 0, 0x0d },
};

struct DriveMode {
	std::string_view name;
	bool hd720;
	unsigned int bits;
	unsigned int lineLength;
	unsigned int frsel;
	/* Whether 10BITA, 10BITB and 10BITC are set. */
	bool tenBit;
	unsigned int adjust10;
	unsigned int adjust12;
	unsigned int pres;
	unsigned int dres;
};

constexpr DriveMode kDriveModes[] = {
	{ "1080p15 10-bit", false, 10, 2200, 1, true, 0x44c, 0x44c, 0x16, 0x082 },
	{ "1080p25 10-bit", false, 10, 1320, 0, true, 0x294, 0x44c, 0x16, 0x082 },
	{ "1080p30 10-bit", false, 10, 1100, 0, true, 0x226, 0x44c, 0x16, 0x082 },
	{ "1080p15 12-bit", false, 12, 2200, 1, false, 0x226, 0x44c, 0x16, 0x082 },
	{ "1080p25 12-bit", false, 12, 1320, 0, false, 0x226, 0x294, 0x16, 0x082 },
	{ "1080p30 12-bit", false, 12, 1100, 0, false, 0x226, 0x226, 0x16, 0x082 },
	{ "720p30 10-bit", true, 10, 1650, 1, true, 0x226, 0x44c, 0x00, 0x000 },
	{ "720p60 10-bit", true, 10, 825, 0, false, 0x226, 0x44c, 0x00, 0x000 },
	{ "720p30 12-bit", true, 12, 1650, 1, false, 0x226, 0x44c, 0x40, 0x181 },
};

} /* namespace */

Registers::Registers(const Chip &chip)
	: chip_(chip)
{
	reset();
}

void Registers::reset()
{
	interface_ = Interface::Undecided;
	for (const Register &entry : kMap)
		cells_[entry.address] = { entry.reset, entry.reset, entry.reset };
}

bool Registers::claim(Interface interface)
{
	if (interface_ == Interface::Undecided)
		interface_ = interface;
	if (interface_ != interface)
		chip_.violation("I2C and 4-wire were both used with no reset between");

	return interface_ == interface;
}

uint8_t Registers::read(Address address) const
{
	if (address > kLastAddress)
		chip_.violation("read of {:04X}h, which is not in the register map", address);

	const auto cell = cells_.find(address);
	return cell == cells_.end() ? 0 : cell->second.written;
}

void Registers::checkValue(Address address, uint8_t value) const
{
	const auto refuse = [&](std::string_view name) {
		chip_.violation("{:04X}h = {:02X}h is not a valid {}", address, value, name);
	};

	if (address == kStandby && (value & kTestenBits) && (~value & kTestenBits))
		refuse("TESTEN");
	if (address == kFrsel && value > 1)
		refuse("FRSEL");
	if (address == kGain && value > kMaxGain)
		refuse("GAIN");
	if (address == k720pMode && (value & kXvslngBits) > 3)
		refuse("XVSLNG");
}

bool Registers::write(Address address, uint8_t value)
{
	const Register *entry = std::ranges::find(kMap, address, &Register::address);
	if (entry == std::end(kMap)) {
		chip_.violation("write to reserved register {:04X}h", address);
		return false;
	}

	if (address > kStandby && (~byte(kStandby) & kTestenBits)) {
		chip_.violation("write to {:04X}h before TESTEN is 3h", address);
		return false;
	}

	const unsigned int fixed = entry->mustBecome.value_or(entry->reset) & ~entry->free;
	if ((value & ~entry->free) != fixed)
		chip_.violation("{:04X}h = {:02X}h changes fixed bits, which must be {:02X}h", address, value, fixed);
	checkValue(address, value);

	Cell &cell = cells_[address];
	cell.written = value;
	cell.active = (cell.active & entry->latched) | (value & ~entry->latched);

	if (!held()) {
		for (auto &[unused, each] : cells_)
			each.released = each.written;
	}

	return entry->latched;
}

void Registers::latch()
{
	for (const Register &entry : kMap) {
		Cell &cell = cells_[entry.address];
		cell.active = (cell.released & entry.latched) | (cell.active & ~entry.latched);
	}
}

std::vector<uint8_t> Registers::awaitingLatch() const
{
	std::vector<uint8_t> values;
	for (const Register &entry : kMap)
		values.push_back(cells_.at(entry.address).released & entry.latched);
	return values;
}

bool Registers::standby() const
{
	return i2c() ? !(byte(kModeSel) & 1) : byte(kStandby) & 1;
}

bool Registers::masterStarted() const
{
	return !(byte(kXmsta) & 1);
}

bool Registers::held() const
{
	return byte(kRegHold) & 1;
}

bool Registers::shutterBreak() const
{
	return byte(kAdres) & 1;
}

unsigned int Registers::blackLevel() const
{
	return (i2c() ? highFirst(kI2cBlackLevel) : lowFirst(kBlackLevel)) % (1 << 9);
}

LatchedValues Registers::settings() const
{
	const bool twelveBits = i2c() ? byte(kI2cAdres) == 12 : byte(kAdres) & 2;

	return {
		.hd720 = byte(kMode) == kMode720p,
		.bits = twelveBits ? 12U : 10U,
		.doubleRate = byte(kFrsel) == 0,
		.flipped = (i2c() ? byte(kOrientation) & 2 : byte(kVreverse) & 1) != 0,
		.rightJustified = (byte(kBitsel) & 8) != 0,
		.lineLength = i2c() ? highFirst(kLineLength) : lowFirst(kHmax),
		.frameLength = i2c() ? highFirst(kFrmLength) : lowFirst(kVmax),
		.shutter = i2c() ? highFirst(kIntegTime) : lowFirst(kShs1),
		.svs = lowFirst(kSvs),
		.spl = lowFirst(kSpl),
		.gain = std::min(byte(kGain), kMaxGain),
		.pulses = { kXhsClocks[(byte(k10BitA) >> 4) & 3], 1U << (byte(k720pMode) & 3) },
	};
}

bool Registers::checkMode(const LatchedValues &settings) const
{
	bool right = true;

	for (const Register &entry : kMap) {
		if (entry.mustBecome && byte(entry.address) != *entry.mustBecome) {
			chip_.violation("{:04X}h must be changed to {:02X}h after reset", entry.address,
					*entry.mustBecome);
			right = false;
		}
	}

	const DriveMode *mode = std::ranges::find_if(kDriveModes, [&](const DriveMode &each) {
		return each.hd720 == settings.hd720 && each.bits == settings.bits &&
		       each.lineLength == settings.lineLength;
	});
	if (mode == std::end(kDriveModes)) {
		chip_.violation("no drive mode has MODE {:X}h, {} bits and lines of {} INCK", byte(kMode),
				settings.bits, settings.lineLength);
		return false;
	}

	const auto expect = [&](std::string_view name, unsigned int value, unsigned int wanted) {
		if (value != wanted)
			chip_.violation("{} is {:X}h, but {} needs {:X}h", name, value, mode->name, wanted);
		right &= value == wanted;
	};

	if (i2c()) {
		expect("ADRES1", byte(kI2cAdres), mode->bits);
		expect("ADRES2", byte(kI2cAdres + 1), mode->bits);
	}
	/* The datasheet lists it for 4-wire only, but every driver that is known to work sets it on I2C too. */
	expect("ADRES", (byte(kAdres) >> 1) & 1, mode->bits == 12);
	expect("MODE", byte(kMode), mode->hd720 ? kMode720p : kMode1080p);
	expect("FRSEL", byte(kFrsel), mode->frsel);
	expect("WINPV", byte(kWinpv), mode->hd720 ? 0xf0 : 0x3c);
	expect("720PMODE", byte(k720pMode) >> 7, mode->hd720);

	/* Arkmicro's driver runs 720p30 with all three at 0, as in 720p60. */
	const bool tenBit = mode->tenBit && (!mode->hd720 || byte(k10BitA) >> 7);
	expect("10BITA", byte(k10BitA) >> 7, tenBit);
	expect("10BITB", byte(k10BitB), tenBit ? 0x40 : 0);
	expect("10BITC", byte(k10BitC), tenBit ? 0x02 : 0);
	expect("10B1080P", lowFirst(k10B1080p), mode->adjust10);
	expect("12B1080P", lowFirst(k12B1080p), mode->adjust12);
	expect("PRES", byte(kPres), mode->pres);
	expect("DRES", lowFirst(kDres), mode->dres);
	return right;
}

} /* namespace parcam::sim::imx322 */
