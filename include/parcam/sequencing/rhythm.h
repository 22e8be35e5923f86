/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells a stall of the sensor from a timestamp that is merely late */

#pragma once

#include <deque>

#include "parcam/base/timebase.h"

namespace parcam::sequencing {

/*
 * A stall shifts the starts of all later frames. A late interrupt shifts one,
 * and the next is back in time. So a start that is out of time proves nothing
 * until several more have kept its shift. Even then the interrupts may all be
 * late, unless the shift began with a damaged frame.
 */
class Rhythm
{
public:
	/* What a kernel usually adds to a timestamp at the most. */
	static constexpr Duration kUsualJitter = 250us;

	enum class Verdict : uint8_t {
		Kept,
		InDoubt,
		/* The shift has lasted, after whole frames. The new rhythm counts from here on. */
		Shifted,
		/* It has lasted, after a damaged frame. */
		Broken,
	};

	Rhythm(Duration line, Duration readout)
		: line_(line), readout_(readout)
	{
	}

	void clear();
	bool empty() const { return beats_.empty(); }

	/*
	 * Due is the latest time that the driver gave for the frame after the last one to start.
	 * Returns the start, made uncertain enough to be true even if its timestamp is late.
	 */
	FrameStart frameStarted(const FrameStart &start, TimePoint due);
	/* The driver has restarted the chip, so the next start does not follow from the last. */
	void retimed() { retimed_ = true; }
	Verdict frameEnded(uint32_t sequence, bool damaged);

private:
	struct Beat {
		FrameStart start;
		/* The expected length of each frame since the beat before. */
		Duration period{};
		bool retimed = false;
		bool damaged = false;
		/* When it was due, if it came late, and for how many more beats that forecast may be believed. */
		TimePoint earliest{};
		size_t credit = 0;
	};

	/* What came before a shift. It decides how small a one counts. */
	enum class After : uint8_t {
		Damage,
		SteadyFrames,
	};

	FrameStart widenLast();
	Duration judgeAgainstForecast();
	Duration judgeFirst();
	Duration slightLateness() const;
	double usualRate() const;
	Duration forecast(size_t beat) const;
	bool steady(size_t first, size_t last) const;
	bool shifted(size_t first, size_t last, After after) const;

	const Duration line_;
	const Duration readout_;

	/* The latest frames. Their numbers have gaps only where a doubt had to be carried across. */
	std::deque<Beat> beats_;
	/* The driver's forecast for the stream's first start. */
	TimePoint firstDue_{};
	bool retimed_ = false;
	bool inDoubt_ = false;
};

} /* namespace parcam::sequencing */
