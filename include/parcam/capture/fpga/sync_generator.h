/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The logic as the maker of a sensor's line and frame pulses */

#pragma once

#include "parcam/capture/fpga/device.h"
#include "parcam/sensor/description.h"

namespace parcam::fpga {

/* It is the same in all of a sensor's modes. */
inline PulseShape pulsesFor(const sensor::Mode &mode)
{
	if (!mode.waveform)
		return {};

	return { .high = true,
		 .clocks = mode.waveform->lineSyncClocks,
		 .clockDivisor = mode.externalSync->clocksPerLine / mode.waveform->lineClocks };
}

class SyncGenerator final : public bus::SyncGenerator
{
public:
	SyncGenerator(const Device &device, const PulseShape &shape)
		: device_(device), shape_(shape)
	{
	}

	Status start(const Timing &timing) override { return device_.startPulses(shape_, timing); }
	Status stop() override { return device_.stopPulses(); }

private:
	Device device_;
	PulseShape shape_;
};

} /* namespace parcam::fpga */
