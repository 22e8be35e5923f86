/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Time, frequency and strongly typed codes */

#pragma once

#include <chrono>
#include <cmath>
#include <compare>
#include <stdint.h>

namespace parcam {

using namespace std::chrono_literals;

/* Fractional, because line periods are not whole nanoseconds. */
using Duration = std::chrono::duration<double, std::nano>;

/* On CLOCK_MONOTONIC, like V4L2 and libcamera timestamps. */
using TimePoint = std::chrono::time_point<std::chrono::steady_clock, Duration>;

constexpr double toSeconds(Duration duration)
{
	return duration / 1s;
}

constexpr double toMicroseconds(Duration duration)
{
	return duration / 1us;
}

struct Frequency {
	double hertz = 0.0;

	constexpr Duration period() const { return Duration(1e9 / hertz); }
	auto operator<=>(const Frequency &) const = default;
};

constexpr Frequency megahertz(double value)
{
	return { value * 1e6 };
}

struct Voltage {
	double volts = 0.0;

	auto operator<=>(const Voltage &) const = default;
};

inline double decibelsToGain(double decibels)
{
	return std::pow(10.0, decibels / 20.0);
}

inline double gainToDecibels(double gain)
{
	return 20.0 * std::log10(gain);
}

/* An integer that only compares with codes of its own kind. */
template<typename Tag>
struct Code {
	uint32_t value = 0;

	auto operator<=>(const Code &) const = default;
};

} /* namespace parcam */
