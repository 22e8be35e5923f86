/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How one mode's frames cross the logic */

#pragma once

#include "parcam/capture/fpga/options.h"
#include "parcam/capture/receiver.h"

namespace parcam::fpga {

/* How a sensor shows where its lines and frames are. The values are the register's. */
enum class Marking : uint8_t {
	/* A steady clock, and a window at a fixed place after the line and frame pulses. */
	Pulses,
	/* A steady clock and pulses, with sync codes among the samples. */
	Codes,
	/* Strobes, and a pulse after each row and each frame. */
	Rows,
	/* Strobes, and a pulse before each frame. */
	Stream,
};

/* The data lines that carry the sync codes. */
enum class CodeLines : uint8_t {
	Twelve,
	UpperTen,
	LowerTen,
};

struct WindowPlan {
	Marking marking = Marking::Pulses;
	bool highPulses = false;
	CodeLines codeLines = CodeLines::Twelve;
	/* Where the window begins. The clock that first sees a line pulse is 1, and a frame pulse's line is 0. */
	unsigned int firstClock = 0;
	unsigned int firstLine = 0;
	/* What is taken from the sensor. Only a stream's last line is shorter. */
	Size taken;
	unsigned int lastWidth = 0;
	/* Rows: after this long without a strobe, the next one begins a frame. */
	Duration pause{};

	/* The samples that the sensor should send from one line pulse to the next. */
	unsigned int lineSamples = 0;
	/* The time in which one line comes in, and so the most that it may take to leave. */
	Duration linePeriod{};
	unsigned int divider = 1;
	/* What the receiver is to capture. The logic pads it to any size that the receiver rounds it up to. */
	capture::ReceiverFormat output;
};

/* Both refuse a mode that cannot cross, and say which key to change. */
Result<WindowPlan> makePlan(const Options &options, const capture::ReceiverFormat &format);
Status checkWindow(const WindowPlan &plan, Size window);

} /* namespace parcam::fpga */
