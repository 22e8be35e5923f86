/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Agilent parts' row time, exposure and gain laws */

#include "laws.h"

#include <algorithm>

#include "registers.h"

namespace parcam::sensor::adcs {

namespace {

/* Gain = (1 + 19 x low seven bits / 127) x (1 + bit 7). */
constexpr uint32_t kDoubler = 0x80;
constexpr uint32_t kLowBits = 0x7f;
constexpr double kLowBitsSpan = 19.0;
/* The codes run through the low bits, then through those doubled values that exceed 20. */
constexpr uint32_t kFirstDoubled = 61;

} /* namespace */

AdcsLaws::AdcsLaws(const RowTiming &timing, Size size, const WindowTravel &travel)
	: timing_(timing), size_(size), travel_(travel)
{
	const unsigned int pairs = size.width / 2;
	wholeRows_ = (pairs - std::min(pairs, timing.subRowOverhead / timing.columnTime())) >> 2;

	/* Unless the overheads make the steps run on into the next row's. */
	stepsPerRow_ = 1;
	while (timing.subRowExposure && stepsPerRow_ <= wholeRows_ &&
	       subRowTime(wholeRows_ - stepsPerRow_) < timing.rowTime(size.width))
		stepsPerRow_++;

	frames_ = { { size.height + timing.vblank }, { kRowExp.maxValue() + 1 } };
	shutters_ = { { 1 }, longestShutter(frames_.max) };
	gains_ = { { 0 }, { kDoubler + kLowBits - kFirstDoubled } };
}

/* In clocks: the inverse of SROWEXP = (columns / 2 - (time + 109) / column time) >> 2. */
unsigned int AdcsLaws::subRowTime(uint32_t value) const
{
	const unsigned int rest = (size_.width / 2 - 4 * value) * timing_.columnTime();
	return rest - std::min(rest, timing_.subRowOverhead);
}

Duration AdcsLaws::exposure(ShutterCode code) const
{
	return frameDuration({ rowExposure(code) }) + subRowTime(subRowExposure(code)) * timing_.clock.period();
}

uint32_t AdcsLaws::amplifier(GainCode code)
{
	return code.value < kDoubler ? code.value : code.value + kFirstDoubled;
}

double AdcsLaws::nominalGain(GainCode code) const
{
	const uint32_t value = amplifier(code);
	return (1.0 + kLowBitsSpan * (value & kLowBits) / kLowBits) * (value & kDoubler ? 2 : 1);
}

Duration AdcsLaws::frameDuration(FrameCode code) const
{
	return code.value * (timing_.rowTime(size_.width) * timing_.clock.period());
}

/* A frame lasts max(rows + VBLANK, ROWEXP + 1) row times. */
ShutterCode AdcsLaws::longestShutter(FrameCode code) const
{
	return { code.value * stepsPerRow_ - 1 };
}

uint32_t AdcsLaws::verticalBlank(FrameCode code) const
{
	return std::min(code.value - size_.height, kVBlank.maxValue());
}

Settings AdcsLaws::constrain(Settings wanted) const
{
	Settings settings = MonotonicLaws::constrain(wanted);
	settings.window = travel_.nearest(wanted.window);

	/* Past the end of VBLANK, only the exposure makes a frame longer. */
	settings.frame = { std::max(size_.height + verticalBlank(settings.frame), rowExposure(settings.shutter) + 1) };
	return settings;
}

} /* namespace parcam::sensor::adcs */
