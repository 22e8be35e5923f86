/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When writes were made, and so what the chip latched for each frame */

#pragma once

#include <optional>

#include "parcam/sensor/description.h"
#include "parcam/sensor/frame_clock.h"

namespace parcam::sensor {

struct Interval {
	TimePoint begin;
	TimePoint end;

	bool overlaps(const Interval &other) const { return begin <= other.end && other.begin <= end; }
};

/* The part of each frame, from its start, in which the chip takes up what was written. */
struct Latch {
	Duration begin{};
	Duration end{};
	Delays delays;
};

/*
 * A latch holds the last write that ended before it. If any write may have
 * touched it, given all that is known about the frame's start, nobody can say
 * what it holds.
 */
class LatchHistory
{
public:
	struct Write {
		Interval time{};
		Settings settings;
		/* Frames that take their gain, or their shutter, from this write are invalid. */
		bool spoilsGain = false;
		bool spoilsShutter = false;
		/* The chip halted in this time, and began afresh with all of the settings. */
		bool restart = false;
		/* After such a restart. */
		unsigned int invalidFrames = 0;
	};

	enum class Basis : uint8_t {
		/* A start that was not reported may have been anywhere between its neighbours. */
		Facts,
		/* It is where the frame lengths put it. */
		Forecast,
	};

	LatchHistory() = default;
	LatchHistory(const Mode &mode, const Latch &latch, const FrameClock &clock)
		: laws_(mode.laws), line_(mode.lineDuration), readout_(mode.readoutDuration), latch_(latch),
		  clock_(&clock)
	{
	}

	/* Writes are recorded in the order in which they were made. */
	void record(const Write &write) { writes_.push(write); }
	/* The chip may have missed any write that began by then. */
	void spoilUpTo(TimePoint time);
	/* No frame starts from some time in the halt until the time of resuming. */
	void interrupt(const Interval &halt, TimePoint resume);

	void setDelays(const Delays &delays) { latch_.delays = delays; }

	const Latch &latch() const { return latch_; }
	const FrameStart *lastStart() const { return clock_ && clock_->last() ? &clock_->last()->widened : nullptr; }
	/* What to leave between a write and any point of a frame. */
	Duration margin() const { return line_ + (lastStart() ? lastStart()->uncertainty : Duration()); }

	/* Null if the frame is invalid or the write cannot be told. */
	const Write *gainSource(uint32_t sequence, Basis basis) const;
	const Write *shutterSource(uint32_t sequence, Basis basis) const;

	/* The write that the frame shows if the chip has that delay. Null if it cannot be told. */
	const Write *source(uint32_t sequence, unsigned int delay, Basis basis) const;

	Interval startOf(int64_t sequence, Basis basis) const;
	/* The time since the frame before, if the chip was restarted in it and both starts are known. */
	std::optional<Duration> periodAcrossRestart(uint32_t sequence) const;
	/* The forecast for the first frame that has not been reported. */
	TimePoint nextStart() const;
	/* The forecast for the frame after the one that starts at this time. */
	TimePoint startAfter(TimePoint start) const;
	/* The forecast of the frame under way at a time since the last reported start. */
	std::optional<FrameStart> frameAt(TimePoint time) const;
	/* The length of the period that a frame start at this time begins. */
	FrameCode frameFrom(TimePoint start) const;
	/* The first latch that is not over by this time, with its margins. */
	Interval nextLatch(TimePoint time) const;

private:
	FrameStart origin() const { return lastStart() ? *lastStart() : FrameStart{ 0, pause_.resume, {} }; }

	struct Pause {
		Interval halt;
		TimePoint resume;
	};

	std::shared_ptr<const Laws> laws_;
	Duration line_{};
	Duration readout_{};
	Latch latch_;
	const FrameClock *clock_ = nullptr;

	/* Far more than can be under way at once. */
	Ring<Write, 32> writes_;
	Pause pause_{};
};

} /* namespace parcam::sensor */
