/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The driver of the logic's registers */

#pragma once

#include <string>

#include "parcam/capture/fpga/plan.h"

namespace parcam::fpga {

/* What the logic has measured since it was last started. A figure is 0 until it is known. */
struct Readings {
	/* The line buffer was full. */
	bool overflow = false;
	/* Samples came faster than its own clock. */
	bool overrun = false;
	/* The sensor's signals did not fit the plan, and a frame was cut short. */
	bool damage = false;

	/* From one line pulse to the next. */
	unsigned int lineSamples = 0;
	/* The line pulses from a frame pulse to the window, and to the next frame pulse. */
	unsigned int leadLines = 0;
	unsigned int frameLines = 0;
	Duration framePeriod{};
	/* Modulo 65536. */
	unsigned int wholeFrames = 0;
};

/* The pulses that a sensor needs made for it. */
struct PulseShape {
	/* High HD, and VD for a line with both edges within HD. Or else low XHS, and an XVS just like it. */
	bool high = false;
	/* The width of a line pulse, in periods of the clock on sync_clk. */
	unsigned int clocks = 6;
	/* Periods of the master clock in one period of sync_clk. */
	unsigned int clockDivisor = 1;
};

/* It keeps no state, so the receiver and the sync generator have one each. */
class Device
{
public:
	/* The wires must outlive this. */
	Device(const Options &options, Timebase &time, bus::I2c &i2c)
		: options_(options), time_(time), i2c_(i2c)
	{
	}

	const Options &options() const { return options_; }

	/* Identifies the design, or says why it cannot be used. */
	Result<std::string> identify();

	/* Call it only while disabled. The window is the size that the receiver captures. */
	Status configure(const WindowPlan &plan, Size window);
	/* Frames pass from the next one that starts, and the readings begin anew. */
	Status enable();
	/* Ends any frame under way. */
	Status disable();
	Result<Readings> read();

	/* As bus::SyncGenerator's. */
	Status startPulses(const PulseShape &shape, const bus::SyncGenerator::Timing &timing);
	Status stopPulses();

	/* As StrobeTimer's. */
	Result<std::string> probeStrobe();
	Status strobe(Duration delay, Duration length);

private:
	Status explain(const Status &status) const;

	Options options_;
	Timebase &time_;
	bus::I2c &i2c_;
};

} /* namespace parcam::fpga */
