/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Random numbers that depend on nothing but their key */

#pragma once

#include <cmath>
#include <numbers>
#include <stdint.h>

namespace parcam::sim {

/* SplitMix64. The standard library's distributions differ between its versions. */
class Random
{
public:
	explicit Random(uint64_t key)
		: state_(key)
	{
	}

	/* An unrelated sequence for each label. */
	template<typename Label>
	Random fork(Label label) const
	{
		return Random(Random(Random(state_).next() + static_cast<uint64_t>(label)).next());
	}

	uint64_t next()
	{
		constexpr uint64_t kIncrement = 0x9e3779b97f4a7c15;
		constexpr uint64_t kFirstMultiplier = 0xbf58476d1ce4e5b9;
		constexpr uint64_t kSecondMultiplier = 0x94d049bb133111eb;

		uint64_t value = state_ += kIncrement;
		value = (value ^ (value >> 30)) * kFirstMultiplier;
		value = (value ^ (value >> 27)) * kSecondMultiplier;
		return value ^ (value >> 31);
	}

	unsigned int below(unsigned int limit) { return next() % limit; }

	/* From 0 up to, but not including, 1. */
	double uniform() { return std::ldexp(static_cast<double>(next() >> 11), -53); }

	double gaussian()
	{
		const double radius = std::sqrt(-2.0 * std::log(1.0 - uniform()));
		return radius * std::cos(2.0 * std::numbers::pi * uniform());
	}

	/* Its time grows with the mean. */
	unsigned int poisson(double mean)
	{
		unsigned int count = 0;
		double chance = std::exp(-mean);
		for (double left = uniform() - chance; left >= 0.0 && chance > 0.0; left -= chance)
			chance *= mean / ++count;
		return count;
	}

private:
	uint64_t state_;
};

/* What a seed is forked for. */
enum class Draw : uint8_t {
	Columns,
	Defects,
	Noise,
	Offset,
	Stream,
	Specimen,
	Faults,
	StartDelay,
	Assumptions,
	Electrons,
	PixelOffsets,
};

} /* namespace parcam::sim */
