/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Simulated time, and the processes that act in it */

#pragma once

#include <vector>

#include "parcam/base/timebase.h"

namespace parcam::sim {

inline constexpr TimePoint kNever = TimePoint::max();

/*
 * Simulated times are whole nanoseconds. Their differences are then exact, and
 * no picture depends on how long the system has been up.
 */
inline TimePoint after(TimePoint time, Duration delay)
{
	return time + Duration(std::round(delay.count()));
}

class Process
{
public:
	virtual ~Process() = default;

	/* When run() is next wanted, or kNever. */
	virtual TimePoint due() const = 0;
	virtual void run() = 0;
};

class Timeline final : public Timebase
{
public:
	/* Of two processes that fall due together, the one added first runs first. */
	void add(Process &process) { processes_.push_back(&process); }

	TimePoint now() const override { return now_; }
	/* Runs all that falls due on the way. */
	void sleepUntil(TimePoint time) override;
	void spend(Duration duration) { sleepUntil(after(now_, duration)); }

	TimePoint nextDue() const;

private:
	Process *earliest() const;

	TimePoint now_ = systemTimebase().now();
	std::vector<Process *> processes_;
};

enum class Pace : uint8_t {
	Realtime,
	Free,
};

/* A timeline as drivers see it. At the realtime pace their sleeps take as long as on a board. */
class PacedTime final : public Timebase
{
public:
	PacedTime(Timeline &timeline, const Pace &pace)
		: timeline_(timeline), pace_(pace)
	{
	}

	TimePoint now() const override { return timeline_.now(); }
	void sleepUntil(TimePoint time) override;
	Duration age(TimePoint time) const override;

private:
	Timeline &timeline_;
	const Pace &pace_;
};

} /* namespace parcam::sim */
