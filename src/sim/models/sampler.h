/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A serial input that takes SDI at the rising edge of SCLK */

#pragma once

#include "chip.h"

namespace parcam::sim {

class Sampler
{
public:
	explicit Sampler(const Chip &chip)
		: chip_(chip)
	{
	}

	/* Takes an edge of either pin. Returns the bit, if this edge samples one. */
	std::optional<bool> edge(Pin pin, Frequency maxRate)
	{
		const bool sampling = pin == Pin::Sclk && chip_.high(pin);
		if (pin != Pin::Sdi && !sampling)
			return std::nullopt;

		const TimePoint now = chip_.now();
		if (now - (sampling ? lastData_ : lastSample_) < kSetupAndHold)
			chip_.violation("SDI changes at the serial clock's rising edge: is the SPI mode wrong?");

		/* Either half of a period may have been rounded down. */
		if (sampling && now - lastSample_ + 1ns < maxRate.period())
			chip_.violation("the serial clock is faster than {:g} MHz", maxRate.hertz / 1e6);

		(sampling ? lastSample_ : lastData_) = now;
		return sampling ? std::optional(chip_.high(Pin::Sdi)) : std::nullopt;
	}

private:
	/* The IMX322's figure. Sharp gives none. */
	static constexpr Duration kSetupAndHold = 10ns;

	const Chip &chip_;
	TimePoint lastData_{};
	TimePoint lastSample_{};
};

} /* namespace parcam::sim */
