/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When frames started and writes were made, and so what each frame was taken with */

#pragma once

#include <deque>
#include <optional>

#include "parcam/base/timebase.h"
#include "parcam/sensor/description.h"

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
class FrameLog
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

	FrameLog() = default;
	FrameLog(const Mode &mode, const Latch &latch);

	void started(const FrameStart &start);
	/* Writes are recorded in the order in which they were made. */
	void record(const Write &write);
	/* The chip may have missed any write that began by then. */
	void spoilUpTo(TimePoint time);
	/* No frame starts from some time in the halt until the time of resuming. */
	void interrupt(const Interval &halt, TimePoint resume);

	void setDelays(const Delays &delays) { latch_.delays = delays; }

	const Latch &latch() const { return latch_; }
	const FrameStart *lastStart() const { return starts_.empty() ? nullptr : &starts_.back(); }
	/* What to leave between a write and any point of a frame. */
	Duration margin() const;

	/* Null if the frame is invalid or the write cannot be told. */
	const Write *gainSource(uint32_t sequence, Basis basis) const;
	const Write *shutterSource(uint32_t sequence, Basis basis) const;

	/* The write that the frame shows if the chip has that delay. Null if it cannot be told. */
	const Write *source(uint32_t sequence, unsigned int delay, Basis basis) const;

	Interval startOf(int64_t sequence, Basis basis) const;
	/* The time since the frame before, if the chip was restarted in it and both starts are known. */
	std::optional<Duration> periodAcrossRestart(uint32_t sequence) const;
	/* The forecast for the first frame that has not been reported, at the latest. */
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
	struct Pause {
		Interval halt;
		TimePoint resume;
	};

	std::shared_ptr<const Laws> laws_;
	Duration line_{};
	Duration readout_{};
	Latch latch_;

	std::deque<FrameStart> starts_;
	std::deque<Write> writes_;
	Pause pause_{};
};

} /* namespace parcam::sensor */
