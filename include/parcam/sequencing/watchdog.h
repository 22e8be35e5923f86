/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells from a stream's frames that its sensor has stopped or lost its settings */

#pragma once

#include <deque>
#include <optional>
#include <string_view>

#include "parcam/base/timebase.h"
#include "parcam/board/board.h"
#include "parcam/sensor/description.h"
#include "parcam/sequencing/rhythm.h"

namespace parcam::sequencing {

/*
 * A chip without a clock takes no writes, one that has reset holds none, and a
 * write-only bus cannot say so. Each error here calls for a reset of the sensor,
 * so each needs evidence that a healthy chip cannot give, even on a busy machine.
 */
class Watchdog
{
public:
	enum class Arrival : uint8_t {
		Whole,
		Damaged,
		/* Without a buffer, perhaps only because the processor is behind. */
		Missing,
	};

	Watchdog(const sensor::Mode &mode, const board::WatchdogRules &rules);

	void streamStarted(TimePoint now);
	/* The receiver has reported something. */
	void heard(TimePoint now) { lastEvent_ = now; }

	/* When to give up on the frame that should start by then. */
	TimePoint deadline(TimePoint due) const;
	Error silence(TimePoint now) const;

	/* As Rhythm's: the result is the start to give to the driver. */
	Result<FrameStart> frameStarted(const FrameStart &start, TimePoint due);
	/* This machine learnt of that start so long after it. */
	void heardLate(uint32_t sequence, Duration lateness);
	/* The frames that are missing just before this one were lost to a busy processor, not to a fault. */
	void excuseLosses(uint32_t sequence);
	/* The driver has restarted the chip, so the next start does not follow from the last. */
	void retimed() { rhythm_.retimed(); }

	/* The latency is the driver's, here and below. */
	Status frameEnded(uint32_t sequence, Arrival arrival, unsigned int latency);
	/* After its end, for a frame that has optical black. */
	void checkBlack(uint32_t sequence, double black, unsigned int latency);
	/* Why the frame that ended last may have been exposed while something went wrong, if it may. */
	std::optional<std::string_view> suspicion() const { return suspicion_; }
	/* Whether the frames have shifted in time by then. It may be a stall, but is too little proof for a reset. */
	bool mayFollowStall() const { return followsStall_; }

	void served() { skipped_ = 0; }
	/* A request was waiting, and could not have the frame. */
	Status skipped(uint32_t sequence, std::string_view reason);

private:
	bool followsDamage(uint32_t sequence, Arrival arrival, unsigned int latency);
	bool keptTime(uint32_t before, uint32_t sequence) const;

	const board::WatchdogRules rules_;
	const Duration line_;
	const Duration readout_;
	const double fullScale_;

	/* Whether the sensor has sent a frame in this stream or an earlier one. */
	bool hasRun_ = false;
	TimePoint lastEvent_{};
	Rhythm rhythm_;

	std::deque<FrameStart> starts_;
	uint32_t nextAfterWhole_ = 0;
	uint32_t firstUnspoilt_ = 0;
	bool followsStall_ = false;
	bool lastWasDamaged_ = false;
	unsigned int suspectsInARow_ = 0;
	std::optional<std::string_view> suspicion_;

	/* How often a black level of zero may still be taken for lost settings, and the frame that has them back. */
	unsigned int blackAlarmsLeft_ = 0;
	uint32_t firstRestored_ = 0;

	/* The frames before this one came while the machine was not attending. */
	uint32_t firstAttended_ = 0;
	unsigned int skipped_ = 0;
};

} /* namespace parcam::sequencing */
