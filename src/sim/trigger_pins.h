/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's trigger input and its strobe lamp */

#pragma once

#include <deque>

#include "parcam/bus/timed_pins.h"

#include "options.h"
#include "trace.h"

namespace parcam::sim {

/* At the realtime pace the edges lie on a grid of the system's clock, so cameras with one rate share them. */
class TriggerSource final : public bus::EdgeInput, public Process
{
public:
	TriggerSource(const Timeline &timeline, Trace &trace, const Options &options)
		: timeline_(timeline), trace_(trace), options_(options)
	{
	}

	Status start(Listener listener) override;
	void stop() override { next_ = kNever; }
	TimePoint due() const override { return next_; }
	void run() override;

private:
	const Timeline &timeline_;
	Trace &trace_;
	const Options &options_;
	Listener listener_;
	TimePoint next_ = kNever;
};

class StrobeLamp final : public bus::Pin
{
public:
	StrobeLamp(const Timeline &timeline, Trace &trace, const Options &options)
		: timeline_(timeline), trace_(trace), options_(options)
	{
	}

	Status set(bool level) override;

	/* At full brightness. */
	double lux() const { return options_.strobeLux; }
	/* The share of full brightness that an exposure gets which ends then. */
	double share(TimePoint end, Duration exposure) const;

private:
	const Timeline &timeline_;
	Trace &trace_;
	const Options &options_;
	/* When the latest pulses began and ended. */
	std::deque<std::pair<TimePoint, TimePoint>> pulses_;
};

} /* namespace parcam::sim */
