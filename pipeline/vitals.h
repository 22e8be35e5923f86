/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells from a stream's frames that its sensor has stopped or lost its settings */

#pragma once

#include <deque>
#include <optional>
#include <string_view>

#include "parcam/base/timebase.h"
#include "parcam/sensor/description.h"

#include "ipa/plan.h"

namespace parcam::pipeline {

/*
 * A chip without a clock takes no writes, one that has reset holds none, and a
 * write-only bus cannot say so. Each error here calls for a reset of the sensor.
 */
class Vitals
{
public:
	enum class Arrival : uint8_t {
		Whole,
		Damaged,
		/* Without a buffer, perhaps only because the processor is behind. */
		Missing,
	};

	explicit Vitals(const sensor::Mode &mode);

	void streamStarted(TimePoint now);
	/* The receiver has reported something. */
	void heard(TimePoint now) { lastEvent_ = now; }

	/* When to give up on the frame that should start by then. */
	TimePoint deadline(TimePoint due) const;
	Error silence(TimePoint now) const;

	/* Due is the latest time that the driver gave for the frame after the last one to start. */
	Status frameStarted(const FrameStart &start, TimePoint due);
	Status frameEnded(uint32_t sequence, Arrival arrival);
	/* Whether the frame that ended last was exposed while something went wrong. */
	bool suspect() const { return suspect_; }
	Status checkBlack(const ipa::FrameInfo &info);

	void served() { skipped_ = 0; }
	/* A request was waiting, and could not have the frame. */
	Status skipped(std::string_view reason);

private:
	struct Beat {
		FrameStart start;
		TimePoint forecast;
		bool damaged = false;
	};

	using Beats = std::deque<Beat>;

	void judge(uint32_t sequence, Arrival arrival);
	bool offBeatAfterDamage(const Beats::const_iterator &beat) const;
	bool offSteadyBeat(const Beats::const_iterator &beat) const;

	const Duration line_;
	const Duration readout_;
	const double fullScale_;

	/* Whether the sensor has sent a frame in this stream or an earlier one. */
	bool hasRun_ = false;
	TimePoint lastEvent_{};
	/* The latest frames, with no gap in their numbers. */
	Beats beats_;

	uint32_t nextAfterWhole_ = 0;
	unsigned int suspicionSpent_ = 0;
	bool suspect_ = false;

	/* How often a black level of zero may still be taken for a fault. */
	unsigned int blackAlarmsLeft_ = 0;
	unsigned int skipped_ = 0;
};

} /* namespace parcam::pipeline */
