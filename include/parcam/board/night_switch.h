/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drives the pins of an IR-cut filter and of a lamp */

#pragma once

#include <future>

#include "parcam/base/night.h"
#include "parcam/bus/bus.h"

namespace parcam::board {

/* It takes over in the day's state, with all pins low, and leaves them so. */
class NightSwitch
{
public:
	/* Their names in the wiring. High takes the filter out, powers the coil one way, or lights the lamp. */
	static constexpr std::string_view kFilterPin = "night.filter";
	static constexpr std::string_view kCoilDayPin = "night.coil.day";
	static constexpr std::string_view kCoilNightPin = "night.coil.night";
	static constexpr std::string_view kLampPin = "night.lamp";

	NightSwitch(const bus::Wiring &wiring, const NightOptions &options)
		: wiring_(wiring), travel_(options.travel)
	{
	}

	~NightSwitch() { (void)park(); }

	/* Does not wait for a coil's pulse, so a later call returns that one's error. Nothing is tried twice. */
	Status set(NightState state);
	/* Returns to the day's state, and waits until the coil is unpowered. */
	Status park();
	/* A coil's filter stays where it was left, even without power. This brings it in, and waits. */
	Status home() const { return pulse(kCoilDayPin); }

private:
	Status pulse(std::string_view pin) const;
	Status moveFilter(bool out);
	Status endPulse() { return pulse_.valid() ? pulse_.get() : Status(); }

	const bus::Wiring &wiring_;
	const Duration travel_;
	NightState state_;
	/* On a thread of its own, so that neither a long exposure nor a slow application can stretch it. */
	std::future<Status> pulse_;
};

} /* namespace parcam::board */
