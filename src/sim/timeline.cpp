/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Simulated time, and the processes that act in it */

#include "timeline.h"

#include <algorithm>

namespace parcam::sim {

Process *Timeline::earliest() const
{
	return *std::ranges::min_element(processes_, {}, &Process::due);
}

TimePoint Timeline::nextDue() const
{
	return std::max(now_, earliest()->due());
}

void Timeline::sleepUntil(TimePoint time)
{
	time = std::max(now_, TimePoint(Duration(std::ceil(time.time_since_epoch().count()))));

	for (TimePoint due = nextDue(); due <= time && due != kNever; due = nextDue()) {
		now_ = due;
		earliest()->run();
	}

	now_ = time;
}

void PacedTime::sleepUntil(TimePoint time)
{
	if (pace_ == Pace::Realtime)
		systemTimebase().sleepUntil(time);
	timeline_.sleepUntil(time);
}

Duration PacedTime::age(TimePoint time) const
{
	return pace_ == Pace::Realtime ? systemTimebase().age(time) : timeline_.age(time);
}

} /* namespace parcam::sim */
