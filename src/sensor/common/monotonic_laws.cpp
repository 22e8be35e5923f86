/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Code laws whose inverses are found by search */

#include "monotonic_laws.h"

#include <algorithm>

namespace parcam::sensor {

namespace {

/* So that a code's own value, after some arithmetic, still rounds to it either way. */
constexpr double kSlack = 1.0 + 1e-9;

/* The lowest code whose value reaches the one wanted, or else the highest. */
template<typename T, typename Law>
T firstReaching(Range<T> range, double wanted, const Law &law)
{
	while (range.min < range.max) {
		const T middle{ range.min.value + (range.max.value - range.min.value) / 2 };
		if (law(middle) * kSlack < wanted)
			range.min.value = middle.value + 1;
		else
			range.max = middle;
	}

	return range.min;
}

template<typename T, typename Law>
T invert(Range<T> range, double wanted, Rounding rounding, const Law &law)
{
	const T above = firstReaching(range, wanted, law);
	if (rounding == Rounding::Up || above == range.min || law(above) <= wanted * kSlack)
		return above;

	const double below = law(T{ above.value - 1 });
	if (rounding == Rounding::Nearest && law(above) - wanted <= wanted - below)
		return above;

	return firstReaching(range, below, law);
}

template<typename T>
T clamped(T code, Range<T> range)
{
	return std::clamp(code, range.min, range.max);
}

} /* namespace */

double MonotonicLaws::gain(GainCode code) const
{
	return std::pow(nominalGain(code), gainScale_);
}

ShutterCode MonotonicLaws::shutterCode(Duration wanted, Rounding rounding) const
{
	return invert(shutters_, wanted.count(), rounding,
		      [this](ShutterCode code) { return exposure(code).count(); });
}

GainCode MonotonicLaws::gainCode(double wanted, Rounding rounding) const
{
	return invert(gains_, wanted, rounding, [this](GainCode code) { return gain(code); });
}

FrameCode MonotonicLaws::frameCode(Duration wanted, Rounding rounding) const
{
	return invert(frames_, wanted.count(), rounding,
		      [this](FrameCode code) { return frameDuration(code).count(); });
}

FrameCode MonotonicLaws::shortestFrame(ShutterCode code) const
{
	return firstReaching(frames_, code.value,
			     [this](FrameCode frame) { return longestShutter(frame).value; });
}

Settings MonotonicLaws::constrain(Settings wanted) const
{
	const FrameCode frame = frameCode(frameDuration(clamped(wanted.frame, frames_)), Rounding::Up);

	return {
		.shutter = clamped(wanted.shutter, { shutters_.min, longestShutter(frame) }),
		.gain = clamped(wanted.gain, gains_),
		.frame = frame,
		.offset = clamped(wanted.offset, offsets_),
	};
}

} /* namespace parcam::sensor */
