/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How one mode's frames cross the logic */

#include "parcam/capture/fpga/plan.h"

#include <algorithm>

namespace parcam::fpga {

namespace {

/* The pixel clocks from one line's end to the next one's start, at the least. */
constexpr unsigned int kGapClocks = 128;
constexpr unsigned int kLargestDivider = 16;
/* The buffer's 4096 words hold a line, and the start of the next while that one waits to leave. */
constexpr unsigned int kWidestLine = 3584;
/* Neither oscillator is exact. */
constexpr double kClockMargin = 1.005;

/* The clocks that it takes to count a line pulse, and a frame pulse that comes within it. */
constexpr unsigned int kEarliestClock = 4;
constexpr unsigned int kEarliestClockOfLineZero = 16;

unsigned int lineClocks(const capture::ReceiverFormat &format)
{
	return std::lround(format.lineDuration / format.pixelRate.period());
}

Status planPulses(const capture::ReceiverFormat &format, WindowPlan &plan)
{
	const Raster &raster = format.raster;
	const unsigned int clocks = lineClocks(format);
	/* The gate is the line less the sensor's own low pulse, so the window starts where that pulse ends. */
	const unsigned int first = format.windowClock.value_or(
		std::max(clocks + 1 - std::min(clocks, raster.gate.width), kEarliestClock));

	plan.marking = Marking::Pulses;
	plan.highPulses = format.windowClock.has_value();
	plan.lineSamples = clocks;
	/* A delay may put the window's start past the next line pulse. */
	plan.firstClock = first % clocks;
	plan.firstLine = raster.pulseLines + first / clocks;

	if (const unsigned int least = plan.firstLine ? kEarliestClock : kEarliestClockOfLineZero;
	    plan.firstClock < least)
		return error(EINVAL,
			     "the logic cannot begin a window {} clocks after the line pulse, but {} or more; raise "
			     "hidden_clocks or delay_clocks in the mode's options",
			     plan.firstClock, least);
	if (raster.size.width > clocks)
		return error(EINVAL, "the logic cannot take {} samples from lines of {}; narrow options.capture_window",
			     raster.size.width, clocks);
	return {};
}

void planCodes(const capture::ReceiverFormat &format, WindowPlan &plan)
{
	const Raster &raster = format.raster;

	plan.marking = Marking::Codes;
	if (raster.bitDepth < 12)
		plan.codeLines = raster.firstDataLine ? CodeLines::UpperTen : CodeLines::LowerTen;
	plan.lineSamples = lineClocks(format);
	/* The raster leaves out any valid lines that a long frame pulse would hide. */
	plan.firstLine = raster.pulseLines;
	plan.taken = raster.payload;
	plan.lastWidth = raster.payload.width;

	/* The receiver's frame begins with the first valid line. */
	capture::ReceiverFormat &output = plan.output;
	output.raster.pulseLines = std::lround(format.firstRowDelay / format.lineDuration) - raster.picture.y;
	output.readoutDuration = (output.raster.pulseLines + plan.taken.height) * format.lineDuration;
	output.raster.size = plan.taken;
}

void planRows(const capture::ReceiverFormat &format, WindowPlan &plan)
{
	plan.marking = Marking::Rows;
	plan.taken = format.raster.payload;
	plan.lastWidth = plan.lineSamples = plan.taken.width;
	plan.pause = 2 * format.lineDuration;
}

void planStream(const capture::ReceiverFormat &format, WindowPlan &plan)
{
	const Raster &raster = format.raster;
	const unsigned int width = raster.size.width;
	const unsigned int samplesPerByte = raster.framing == Framing::SerialStream ? 8 : 1;

	plan.marking = Marking::Stream;
	plan.highPulses = true;
	plan.lineSamples = (raster.headerBytes + raster.payload.area()) * samplesPerByte;
	plan.taken = { width, (plan.lineSamples + width - 1) / width };
	plan.lastWidth = plan.lineSamples - (plan.taken.height - 1) * width;
	plan.linePeriod = width * format.pixelRate.period();
}

Duration sendingTime(unsigned int width, Frequency pixelRate)
{
	return (width + kGapClocks) * pixelRate.period();
}

/* The slowest clock suits the most receivers. At twice the rate needed, frames cannot overlap. */
unsigned int chooseDivider(Frequency clock, const WindowPlan &plan)
{
	unsigned int divider = kLargestDivider;
	while (divider > 1 && 2 * divider * sendingTime(plan.output.raster.size.width, clock) > plan.linePeriod)
		divider /= 2;
	return divider;
}

} /* namespace */

Result<WindowPlan> makePlan(const Options &options, const capture::ReceiverFormat &format)
{
	const Raster &raster = format.raster;

	if (format.pixelRate.hertz * kClockMargin > options.clock.hertz)
		return error(EINVAL,
			     "the logic's clock of {:g} MHz is too slow for pixels at {:g} MHz; fit a faster one and "
			     "set capture.logic.clock_mhz, or leave the mode out of options.modes",
			     options.clock.hertz / 1e6, format.pixelRate.hertz / 1e6);

	WindowPlan plan;
	plan.taken = raster.size;
	plan.lastWidth = raster.size.width;
	plan.linePeriod = format.lineDuration;

	/* It has no gate and no surplus lines, because the logic sends whatever size the receiver agrees to. */
	capture::ReceiverFormat &output = plan.output;
	output.raster.size = raster.size;
	output.raster.bitDepth = raster.bitDepth;
	output.raster.firstDataLine = raster.firstDataLine;
	output.raster.pulseLines = raster.pulseLines;
	output.cfa = format.cfa;
	output.readoutDuration = format.readoutDuration;
	output.lineDuration = format.lineDuration;

	if (raster.wraps())
		planStream(format, plan);
	else if (raster.framing == Framing::SyncCodes)
		planCodes(format, plan);
	else if (format.windowClock || raster.pulseLines)
		PARCAM_TRY(planPulses(format, plan));
	else
		planRows(format, plan);

	if (plan.taken.width > kWidestLine || plan.lastWidth < 2)
		return error(EINVAL, "the logic takes lines of 2 to {} samples, not {}; choose another mode or window",
			     kWidestLine, plan.lastWidth < 2 ? plan.lastWidth : plan.taken.width);

	plan.divider = options.divider.value_or(chooseDivider(options.clock, plan));
	output.pixelRate = { options.clock.hertz / plan.divider };
	output.raster.payload = output.raster.size;
	/* A line leaves only when all of it is in. */
	output.readoutDuration += sendingTime(output.raster.size.width, output.pixelRate);

	PARCAM_TRY(checkWindow(plan, output.raster.size));
	return plan;
}

Status checkWindow(const WindowPlan &plan, Size window)
{
	const Duration time = sendingTime(window.width, plan.output.pixelRate);
	if (time * kClockMargin <= plan.linePeriod)
		return {};

	return error(EINVAL,
		     "the logic takes {:.1f} us to send a line of {} samples at {:g} MHz, and one comes every {:.1f} "
		     "us; {}, or leave the mode out of options.modes",
		     toMicroseconds(time), window.width, plan.output.pixelRate.hertz / 1e6,
		     toMicroseconds(plan.linePeriod),
		     plan.divider > 1 ? "lower capture.logic.divider"
				      : "fit a faster clock and set capture.logic.clock_mhz");
}

} /* namespace parcam::fpga */
