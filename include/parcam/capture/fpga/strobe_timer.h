/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The logic as the timer of a lamp */

#pragma once

#include "parcam/bus/timed_pins.h"
#include "parcam/capture/fpga/device.h"

namespace parcam::fpga {

class StrobeTimer final : public bus::PulseTimer
{
public:
	explicit StrobeTimer(const Device &device)
		: device_(device)
	{
	}

	/* Puts the lamp out, and fails if the bitstream has no timer. */
	Result<std::string> probe() { return device_.probeStrobe(); }
	Status pulse(Duration delay, Duration length) override { return device_.strobe(delay, length); }

private:
	Device device_;
};

} /* namespace parcam::fpga */
