/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells from a stream's frames that its sensor has stopped or lost its settings */

#pragma once

#include "parcam/board/board.h"
#include "parcam/sensor/frame_clock.h"

namespace parcam::sequencing {

/*
 * A chip without a clock takes no writes, one that has reset holds none, and a
 * write-only bus cannot say so. Each error here calls for a reset of the sensor,
 * so each needs evidence that a healthy chip cannot give, even on a busy machine.
 */
class Watchdog
{
public:
	struct Report {
		uint32_t sequence = 0;
		sensor::FrameClock::Outcome outcome{};
		/* The processor was behind, which may be why frames just before this one are missing. */
		bool behind = false;
		std::optional<double> opticalBlack{};
	};

	struct Verdict {
		/* Why the frame may have been exposed while something went wrong. Empty if it is sound. */
		std::string_view suspicion;
		/* The frames have shifted in time. That may be a stall, but is too little proof for a reset. */
		bool mayFollowStall = false;
	};

	Watchdog(const sensor::Mode &mode, const board::WatchdogRules &rules)
		: rules_(rules), line_(mode.lineDuration), readout_(mode.readoutDuration),
		  fullScale_(mode.format.maxValue())
	{
	}

	/* Between streams. */
	void setTiming(const sensor::Mode &mode)
	{
		line_ = mode.lineDuration;
		readout_ = mode.readoutDuration;
	}

	void streamStarted(TimePoint now) { stream_ = { now }; }
	/* The receiver has reported something. */
	void heard(TimePoint now) { stream_.lastEvent = now; }
	/* This machine learnt of a frame's start so long after it. */
	void heardLate(uint32_t sequence, Duration lateness);

	/* When to give up on the frame that should start at that time. */
	TimePoint deadline(TimePoint due) const;
	Error silence(TimePoint now) const;

	Status frameStarted(const sensor::FrameClock::Frame &frame);
	/* The clock knows the outcome already. The latency is the driver's. */
	Result<Verdict> frameEnded(const sensor::FrameClock &clock, const Report &report, unsigned int latency);

	void served() { stream_.skipped = 0; }
	/* A request was waiting, and could not have the frame. */
	Status skipped(uint32_t sequence, std::string_view reason);

private:
	using Frame = sensor::FrameClock::Frame;

	Result<Verdict> judgeTiming(const sensor::FrameClock &clock, const Frame *last) const;
	bool shifted(const sensor::FrameClock &clock, const Frame *first, const Frame *last, bool afterDamage) const;
	void judgeLosses(const sensor::FrameClock &clock, const Report &report, unsigned int latency, Verdict &verdict);
	bool keptTime(const sensor::FrameClock &clock, uint32_t before, uint32_t sequence) const;
	bool lostSettings(const Report &report, unsigned int latency);

	const board::WatchdogRules rules_;
	Duration line_;
	Duration readout_;
	const double fullScale_;

	/* Whether the sensor has sent a frame in this stream or an earlier one. */
	bool hasRun_ = false;
	unsigned int suspectsInARow_ = 0;
	/* How often a black level of zero may still be taken for lost settings. */
	unsigned int blackAlarmsLeft_ = 0;

	struct Stream {
		TimePoint lastEvent{};
		uint32_t nextAfterWhole = 0;
		bool lastWasDamaged = false;
		/* The first frame that is clear of the last loss, of lost settings, and of a pause of this process. */
		uint32_t firstUnspoilt = 0;
		uint32_t firstRestored = 0;
		uint32_t firstAttended = 0;
		unsigned int skipped = 0;
	} stream_;
};

} /* namespace parcam::sequencing */
