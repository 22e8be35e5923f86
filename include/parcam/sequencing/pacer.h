/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frame rates below the sensor's own, by leaving frames out */

#pragma once

#include <optional>

#include "parcam/sensor/description.h"

namespace parcam::sequencing {

/*
 * Requests have slots, an interval apart, and each takes the frame that starts
 * nearest to its slot. So the mean rate is exact, whatever the sensor's clock.
 */
class Pacer
{
public:
	static constexpr Duration kLongestInterval = 3600s;

	/* A frame, and the least time that a request wants between it and the one before. */
	struct Candidate {
		TimePoint start;
		sensor::FrameCode length;
		Duration interval;
	};

	explicit Pacer(const sensor::Laws &laws)
		: laws_(&laws)
	{
	}

	/* Whether frames of that length fall short of the interval by more than the rounding to a code. */
	static bool leavesOut(const sensor::Laws &laws, sensor::FrameCode length, Duration interval);

	/* Returns false for a frame that comes too early. Any other fills the slot. */
	bool take(const Candidate &frame);
	/* The next frame is taken whenever it comes, and the slots count from it. */
	void restart() { lastSlot_.reset(); }

private:
	const sensor::Laws *laws_;
	std::optional<TimePoint> lastSlot_;
};

} /* namespace parcam::sequencing */
