/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What tells Sharp's LZ0P3816 and LZ0P3821 apart: their words, timing and pixels */

#pragma once

#include "chip.h"

namespace parcam::sim::lz0p {

/* The datasheets count in millivolts, and give no conversion gain. */
inline constexpr double kElectronsPerMillivolt = 28.0;

struct DriveMode {
	std::string_view name;
	Frequency cki;
	/* In periods of CLK. */
	unsigned int lineLength;
	unsigned int frameLines;
	/* The line in which the word latches. */
	unsigned int barredLine;
	/* Whether only every second pair of image rows is read. */
	bool skips;
};

struct Word {
	const DriveMode *mode = nullptr;
	unsigned int agc = 0;
	unsigned int fixedGain = 0;
	unsigned int offset = 0;
	unsigned int shutter = 0;
	Flips mirrors{};
	bool converterOff = false;
};

struct Part {
	unsigned int wordBits;
	/* The other part has STBY instead. */
	bool hasLoad;
	unsigned int ckiPerClk;
	/* HD falls between this rising edge of CLK and the next. */
	unsigned int hdFall;
	/* D0 is bit 0. Reports the bits that break a rule. */
	Word (*decode)(uint64_t bits, const Chip &chip);
};

/* One chip on its board: all that the datasheet leaves open. */
struct PixelLayout {
	const Part &part;
	ArraySpec array{};
	unsigned int clocksPerPixel = 1;
	/* The CLK after HD's rise that carries a row's first lit pixel. */
	unsigned int imageClock = 0;
	/* The line after VD's rise that carries the first row of optical black. */
	std::map<const DriveMode *, unsigned int> firstLines{};
	/* The mirrors that start one pixel further on, which keeps the Bayer order. */
	Flips keepsOrder{};
	/* The clocks and lines by which the board delays the receiver's HD and VD. */
	Size syncDelay{};
};

PixelLayout lz0p3816(Assumptions &assumptions);
PixelLayout lz0p3821(Assumptions &assumptions);

} /* namespace parcam::sim::lz0p */
