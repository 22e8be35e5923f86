/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares the FPGA's measurements with what the mode should give */

#include "diagnosis.h"

namespace parcam::fpga {

Result<std::string> diagnose(const WindowPlan &plan, const Readings &readings)
{
	const bool stream = plan.marking == Marking::Stream;
	const std::string_view unit = stream ? "frame" : "line";

	if (readings.overrun)
		return error(EIO, "samples came faster than the logic's clock; check its oscillator, and sensor_clk "
				  "for ringing");
	if (!readings.lineSamples)
		return error(EIO, "it has seen no samples between two {} pulses; check the sensor's clock, sensor_clk "
				  "and sensor_{}",
			     unit, unit);
	if (readings.framePeriod == 0s)
		return error(EIO, "it has not seen two frame pulses; check sensor_frame");
	if (readings.lineSamples != plan.lineSamples)
		return error(EIO, "a {} has {} samples, not {}; check sensor_clk and sensor_{}, and that the sensor is "
				  "in this mode",
			     unit, readings.lineSamples, plan.lineSamples, unit);
	if (!stream && readings.frameLines < plan.taken.height)
		return error(EIO, "a frame has {} lines, and the window needs {}; check sensor_frame, and that the "
				  "sensor is in this mode",
			     readings.frameLines, plan.taken.height);
	if (readings.overflow)
		return error(EIO, "its buffer overflowed, because lines came faster than they left; check "
				  "options.clock_mhz and capture.logic.clock_mhz, or lower capture.logic.divider");
	if (!readings.wholeFrames)
		return error(EIO, "the pulses are right, but no frame was whole; check {}",
			     plan.marking == Marking::Codes ? "the data lines and options.justification"
							    : "them and sensor_clk for glitches");

	std::string text = stream ? fmt::format("{} samples a frame", readings.lineSamples)
				  : fmt::format("{} lines of {} samples", readings.frameLines, readings.lineSamples);
	if (plan.marking == Marking::Codes)
		text += fmt::format(", valid from line {}", readings.leadLines);

	/* A sensor's start may well cut a frame short, so that alone is no fault. */
	return fmt::format("{}, every {:.2f} ms; {} whole frames{}, and no overflow", text,
			   toMicroseconds(readings.framePeriod) / 1000, readings.wholeFrames,
			   readings.damage ? ", at least one cut short" : "");
}

} /* namespace parcam::fpga */
