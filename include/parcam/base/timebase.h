/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The time that drivers see: the system's, or a simulator's */

#pragma once

#include "parcam/base/units.h"

namespace parcam {

class Timebase
{
public:
	virtual ~Timebase() = default;

	virtual TimePoint now() const = 0;
	virtual void sleepUntil(TimePoint time) = 0;
	/* How long ago that was. It goes on growing while this process is stopped. */
	virtual Duration age(TimePoint time) const { return now() - time; }

	void sleepFor(Duration duration) { sleepUntil(now() + duration); }
};

Timebase &systemTimebase();

/* The vertical sync edge that begins a frame. */
struct FrameStart {
	/* From 0 at each start of the receiver. A lost frame leaves a gap. */
	uint32_t sequence = 0;
	TimePoint time{};
	/* The edge lies within this much of that time, either way. */
	Duration uncertainty{};
};

} /* namespace parcam */
