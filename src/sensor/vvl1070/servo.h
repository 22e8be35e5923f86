/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The loop from the VVL1070's header back to its ECLK pulses */

#pragma once

#include <optional>

#include "parcam/base/units.h"

#include "counter.h"

namespace parcam::sensor::vvl1070 {

/*
 * A header shows a burst of pulses only after the next burst is due, so bursts
 * are planned on an estimate: the last header, and all the bursts since.
 */
class Servo
{
public:
	explicit Servo(bool countsGain)
		: confirmed_(countsGain)
	{
	}

	/* The pulses to send for this target; none if the ones under way will do. */
	std::optional<Pulses> plan(const Reading &target) const;
	/* Notes a plan as carried out, from a time before the given frame's start. */
	void sent(const Reading &target, const Pulses &pulses, TimePoint begin, uint32_t frame);

	/* Takes the header of a frame that started by this time. */
	void observe(const Reading &reading, TimePoint started);

	/* Whether a header has shown any burst yet. */
	bool engaged() const { return shown_.has_value(); }
	/* The target of the last header, if the chip was then as near to it as it will get. */
	std::optional<Reading> reached() const;
	/* The same, foreseen for a later frame; the header's value if it falls short. */
	std::optional<Reading> foresee(uint32_t frame) const;

private:
	struct Burst {
		Reading target;
		Pulses pulses;
		TimePoint begin;
		uint32_t frame = 0;
		Reading landing;
		/* The bursts for this target before this one. */
		unsigned int attempt = 0;
	};

	Counter estimate() const;

	Counter confirmed_;
	std::optional<Burst> shown_;
	/* Fine as long as the chip steps by one of the datasheet's two readings. */
	Counter::Aim aim_ = Counter::Aim::Fine;
	bool settled_ = false;
	/* If no header comes for this many bursts, the oldest is taken on trust. */
	Ring<Burst, 32> underWay_;
};

} /* namespace parcam::sensor::vvl1070 */
