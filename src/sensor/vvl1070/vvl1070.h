/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* VLSI Vision VVL1070: what its description and driver share */

#pragma once

#include <array>

#include "parcam/sensor/driver.h"

#include "header.h"
#include "laws.h"

namespace parcam::sensor::vvl1070 {

struct Format {
	Size size;
	bool fmt1;
	bool fmt2;
};

/* Table 1. */
inline constexpr std::array<Format, 4> kFormats{ {
	{ { 160, 160 }, true, true },
	{ { 160, 120 }, false, false },
	{ { 120, 160 }, false, true },
	{ { 120, 120 }, true, false },
} };

struct Divisor {
	unsigned int value;
	bool sel1;
	bool sel2;
};

/* As the text and the pull resistors have it. Table 3 swaps SEL1 and SEL2. */
inline constexpr std::array<Divisor, 4> kDivisors{ {
	{ 2, false, false },
	{ 4, true, false },
	{ 8, false, true },
	{ 16, true, true },
} };

/* A pixel period is this many of the divided clock. */
inline constexpr unsigned int kClocksPerPixel = 9;

/* Table 4: lines 2 to 161 are visible, and line 163 is black. */
inline constexpr unsigned int kArraySide = 160;
inline constexpr unsigned int kFirstVisibleLine = 2;
inline constexpr unsigned int kBlackLine = 163;

enum class Output : uint8_t {
	Parallel,
	Serial,
	Analogue,
};

struct Options {
	Output output = Output::Parallel;
	Control control;
	bool selFromTable = false;
	/* The board may pulse SYNCI at any time. */
	bool externalSync = false;
	/* Its SYNCI is timed by the frames of the other chips that have this. */
	bool inStep = false;
	/* None: find it after reset. */
	std::optional<HeaderOrder> headerOrder;
	/* The frames from a header, or from the first picture after a change of USR, to the pixels that show it. */
	Delays delays{ .gain = 0, .shutter = 1 };
	Duration writeTime{};
};

std::string modeName(const Format &format, const Divisor &divisor);

std::unique_ptr<Description> describe(const yaml::Node &camera);

std::unique_ptr<Driver> createDriver(const Description &description, const Options &options,
				     const bus::Wiring &wiring);

void checkAssumptions(Instruments &instruments, const Options &options);

} /* namespace parcam::sensor::vvl1070 */
