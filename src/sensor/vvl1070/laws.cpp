/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070's exposure and gain laws */

#include "laws.h"

#include <bit>

namespace parcam::sensor::vvl1070 {

namespace {

constexpr uint32_t kRstValues = kMaxRst - kMinRst + 1;
/* The code of FI = 8 with the longest RST. From there on, each code is a line. */
constexpr uint32_t kLastFineCode = (kLastFineFi + 1) * kRstValues - 1;
constexpr ShutterCode kLongest{ kLastFineCode + kMaxFi - kLastFineFi };

/* From this FI on, an exposure is longer than any at half the divisor. */
constexpr uint32_t kFirstSlowFi = 81;
constexpr uint32_t kCodesPerDoubling = kMaxFi - kFirstSlowFi + 1;

constexpr ShutterCode longestAfter(unsigned int doublings)
{
	return { kLongest.value + doublings * kCodesPerDoubling };
}

constexpr unsigned int doublingsFor(ShutterCode code)
{
	return code <= kLongest ? 0 : (code.value - kLongest.value - 1) / kCodesPerDoubling + 1;
}

/* Table 6: gain = 2 V / USR. */
constexpr double kUnityVolts = 2.0;
constexpr double kUsrStepVolts = 0.01;

} /* namespace */

Vvl1070Laws::Vvl1070Laws(Duration pixel, const Control &control, Range<unsigned int> doublings)
	: pixel_(pixel), control_(control), leastDoublings_(doublings.min)
{
	frames_ = { { kFrameLines << doublings.min }, { kFrameLines << doublings.max } };
	shutters_ = { control.automatic ? kLongest : ShutterCode(), longestAfter(doublings.max) };
	if (doublings.min)
		shutters_.min.value = longestAfter(doublings.min - 1).value + 1;
	offsets_ = { { control.blackLevel }, { control.blackLevel } };

	if (control.gain == GainMethod::Usr)
		gains_.max.value = std::lround((control.usr.max.volts - control.usr.min.volts) / kUsrStepVolts);
	else if (control.gain == GainMethod::Pulses && !control.automatic)
		gains_.max.value = kMaxGainCount;
}

Duration Vvl1070Laws::exposure(ShutterCode code) const
{
	return reading({ code, {}, {}, {} }).pixelPeriods() * pixel_ * (1U << doublingsFor(code));
}

ShutterCode Vvl1070Laws::longestShutter(FrameCode code) const
{
	const uint32_t multiple = std::clamp(code, frames_.min, frames_.max).value / kFrameLines;
	return longestAfter(std::bit_width(multiple) - 1);
}

Voltage Vvl1070Laws::usr(GainCode code) const
{
	return { control_.usr.max.volts - code.value * kUsrStepVolts };
}

double Vvl1070Laws::nominalGain(GainCode code) const
{
	if (control_.gain == GainMethod::Usr)
		return kUnityVolts / usr(code).volts;
	return Reading{ .gainCount = code.value }.gain();
}

Settings Vvl1070Laws::constrain(Settings wanted) const
{
	Settings result = MonotonicLaws::constrain(wanted);
	result.frame = { kFrameLines << doublingsFor(result.shutter) };
	if (!control_.header)
		result.shutter = settings(ladder_.below(reading(result))).shutter;

	/* The gain counts only "once maximum exposure has been reached". */
	if (control_.gain == GainMethod::Pulses && result.shutter != kLongest)
		result.gain = gains_.min;
	return result;
}

Reading Vvl1070Laws::reading(const Settings &settings) const
{
	const uint32_t code = settings.shutter.value - doublingsFor(settings.shutter) * kCodesPerDoubling;
	const uint32_t gainCount = control_.gain == GainMethod::Usr ? 0 : settings.gain.value;

	if (code > kLastFineCode)
		return { kLastFineFi + code - kLastFineCode, kMaxRst, gainCount };
	return { code / kRstValues, kMinRst + code % kRstValues, gainCount };
}

Settings Vvl1070Laws::settings(const Reading &reading) const
{
	/* A count that falls short of this divisor's codes has nearly the exposure of twice its lines at half of it. */
	unsigned int doublings = leastDoublings_;
	uint32_t fi = reading.fi;
	for (; doublings && fi < kFirstSlowFi; doublings--)
		fi = 2 * fi + 1;

	const uint32_t code =
		fi > kLastFineFi ? kLastFineCode + fi - kLastFineFi : fi * kRstValues + reading.rst - kMinRst;
	return { { code + doublings * kCodesPerDoubling }, { reading.gainCount }, frames_.min, offsets_.min };
}

} /* namespace parcam::sensor::vvl1070 */
