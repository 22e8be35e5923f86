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

AdcsLaws::AdcsLaws(const Timing &timing, Size size)
	: timing_(timing), size_(size)
{
	if (timing.subRowExposure) {
		const int row = timing.rowTime(size.width);

		/* A smaller value is a longer time, but 0 adds none. */
		for (unsigned int value = size.width / 4; value && subRowTime(value) < row; value--) {
			if (subRowTime(value) <= 0)
				continue;
			firstSubRow_ = std::max(firstSubRow_, value);
			stepsPerRow_++;
		}
	}

	frames_ = { { size.height + timing.vblank }, { kRowExp.maxValue() + 1 } };
	shutters_ = { { 1 }, longestShutter(frames_.max) };
	gains_ = { { 0 }, { kDoubler + kLowBits - kFirstDoubled } };
}

/* The inverse of SROWEXP = (columns - (time + 109) / column time) >> 2. */
int AdcsLaws::subRowTime(unsigned int value) const
{
	return static_cast<int>((size_.width - 4 * value) * timing_.columnTime()) -
	       static_cast<int>(timing_.subRowOverhead);
}

uint32_t AdcsLaws::subRowExposure(ShutterCode code) const
{
	const uint32_t step = code.value % stepsPerRow_;
	return step ? firstSubRow_ + 1 - step : 0;
}

Duration AdcsLaws::exposure(ShutterCode code) const
{
	const uint32_t subRow = subRowExposure(code);
	return frameDuration({ rowExposure(code) }) + (subRow ? subRowTime(subRow) : 0) * timing_.clock.period();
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

	/* Past the end of VBLANK, only the exposure makes a frame longer. */
	settings.frame = { std::max(size_.height + verticalBlank(settings.frame), rowExposure(settings.shutter) + 1) };
	return settings;
}

} /* namespace parcam::sensor::adcs */
