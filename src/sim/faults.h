/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The faults that a board file asks for, and when each strikes */

#pragma once

#include <functional>

#include "chip.h"
#include "trace.h"

namespace parcam::sim {

enum class Fault : uint8_t {
	Nack,
	BusError,
	LateWrite,
	LostFrame,
	ShortFrame,
	CorruptFrame,
	StrayBits,
	StalledClock,
	SensorReset,
	Disappear,
	LateTimestamp,
	Count,
};

struct FaultRule {
	Fault kind = Fault::Nack;
	/* Once, when that many frames have started; or else by chance at each frame. */
	std::optional<uint32_t> frame;
	double rate = 0.0;
	/* How many accesses or frames in a row it hits. */
	unsigned int count = 1;
	/* For a stall or a disappearance, where none is for ever; or how late a timestamp is. */
	std::optional<Duration> duration;
};

std::vector<FaultRule> readFaults(const yaml::Node &list);

/*
 * A fault is armed at a frame's start. Those of the buses and the receiver then
 * wait to be taken; those of the chip strike in the middle of that frame.
 */
class Faults final : public Process
{
public:
	Faults(std::vector<FaultRule> rules, uint64_t seed, const Timeline &timeline, Trace &trace);

	/* Called when the chip must reset, and when a lasting fault begins or ends. */
	std::function<void(Fault)> changed;

	void receiverStarted();
	void frameStarted(const BusFrame &frame);

	/* Whether such a fault is armed. If so, it is spent on the caller. */
	bool take(Fault kind);
	bool lasting(Fault kind) const { return state(kind).until > timeline_.now(); }
	/* An error while the device is away. */
	Status present(std::string_view device) const;
	/* How long a late write is held up. */
	Duration holdUp();
	/* Takes such a fault if one is armed, and returns how late the frame's interrupt is. */
	Duration interruptDelay();
	/* For the place and the extent of damage. */
	Random damage() { return Random(random_.next()); }

	/* Whether a broken rule may be a fault's doing, and not the driver's. */
	bool excuses() const { return upset_ || excusedFrames_; }

	TimePoint due() const override;
	void run() override;

private:
	struct State {
		unsigned int armed = 0;
		std::optional<Duration> duration;
		/* Of a lasting fault, until its end has been announced. */
		TimePoint until = TimePoint::min();
	};

	State &state(Fault kind) { return states_[static_cast<size_t>(kind)]; }
	const State &state(Fault kind) const { return states_[static_cast<size_t>(kind)]; }
	void arm(TimePoint strike);

	const std::vector<FaultRule> rules_;
	const Timeline &timeline_;
	Trace &trace_;
	Random random_;

	std::array<State, static_cast<size_t>(Fault::Count)> states_;
	uint64_t frames_ = 0;
	Duration frameDuration_ = 33ms;
	TimePoint strike_ = kNever;

	/* The chip is not as its driver left it, until the next start. */
	bool upset_ = false;
	unsigned int excusedFrames_ = 0;
};

} /* namespace parcam::sim */
