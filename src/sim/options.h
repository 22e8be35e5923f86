/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulate mapping of a board file */

#pragma once

#include "faults.h"
#include "light.h"
#include "receiver_rules.h"
#include "timeline.h"

namespace parcam::sim {

struct Options {
	/* Null if it cannot be read. */
	std::shared_ptr<Scene> scene;
	std::vector<LightStep> light;
	/* Pixels a frame, to the right. */
	double motion = 0.0;
	Pace pace = Pace::Realtime;
	/* The real clock is 1 + this times the rate that was asked for. */
	double clockError = 0.0;
	Frequency i2cRate;
	Frequency triggerRate;
	/* Pulses that run by themselves lie on a grid of the system's clock, as if all cameras had one source. */
	bool sharedPulses = false;
	double strobeLux = 0.0;
	std::string trace;
	std::string truth;
	Flaws flaws;
	std::vector<FaultRule> faults;
	const ReceiverRules *receiver = nullptr;
	/* What the board file says of the receiver's frame-start events, rightly or not. */
	capture::StartDelay startDelay;
};

Options readOptions(const yaml::Node &simulate);

/* The chip's own figures, but for those that the mapping overrides. */
ArraySpec readOptics(const Assumptions &simulate, ArraySpec spec, const Flaws &flaws);

} /* namespace parcam::sim */
