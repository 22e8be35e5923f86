/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A lamp that is lit while frames are exposed */

#pragma once

#include "parcam/base/ring.h"
#include "parcam/board/board.h"

namespace parcam::trigger {

/* From the reset of a frame's first row to the readout of its last, at the widest. */
struct Exposure {
	TimePoint begin;
	TimePoint end;
};

/*
 * The shutters roll, so all rows get the same light only if the lamp is lit from the first
 * row's reset to the last row's readout. The lamp follows forecasts, and keeps a record of
 * when it was really lit, so that a frame that it missed is never taken for a lit one.
 * A camera without a lamp counts as always lit.
 */
class Strobe
{
public:
	Strobe(const std::optional<board::StrobeOptions> &options, board::Hardware &hardware);
	~Strobe() { std::ignore = follow(std::nullopt); }

	bool enabled() const { return enabled_; }
	/* Whether the lamp was lit for all of it; whether it can still be. */
	bool lit(const Exposure &exposure) const;
	bool canLight(const Exposure &exposure) const;
	/* As lit(), for a frame that a request wants. After two misses the lamp comes on early, until one is lit. */
	bool confirm(const Exposure &exposure);

	/* Adds a frame's exposure, in order, to the next time for which the lamp is needed without a break. */
	void include(std::optional<Exposure> &next, const Exposure &exposure) const;
	/* Lights the lamp for that time. Call it again when the forecast changes, and at due(). */
	Status follow(const std::optional<Exposure> &next);
	TimePoint due() const { return due_; }
	/* For an exposure that begins when this returns, and takes at most that long. */
	Status lightNow(Duration length);

private:
	bool on() const { return !pulses_.empty() && pulses_.back().end > time_.now(); }
	Status switchPin(bool level);
	Status armTimer(const Exposure &wanted);

	const bool enabled_;
	const Duration riseTime_;
	const bus::Wiring &wiring_;
	Timebase &time_;
	/* Null if the lamp is on a GPIO line. */
	bus::PulseTimer *const timer_;
	const Duration margin_;

	/* When the pin was high. The last may be under way, or with a timer yet to come. */
	Ring<Exposure, 8> pulses_;
	/* How long the last call to the timer took. */
	Duration writeTime_ = 1ms;
	unsigned int misses_ = 0;
	TimePoint due_ = TimePoint::max();
};

} /* namespace parcam::trigger */
