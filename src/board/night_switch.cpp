/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Drives the pins of an IR-cut filter and of a lamp */

#include "parcam/board/night_switch.h"

#include <utility>

#include "parcam/base/resources.h"

namespace parcam::board {

namespace {

/* For steps that are all taken, whatever became of the one before. */
Status firstError(std::initializer_list<Status> outcomes)
{
	for (const Status &outcome : outcomes)
		PARCAM_TRY(outcome);
	return {};
}

} /* namespace */

Status NightSwitch::pulse(std::string_view pin) const
{
	if (!wiring_.pins.contains(pin))
		return {};

	const Status powered = wiring_.setPin(pin, true);
	if (powered)
		wiring_.time->sleepFor(travel_);
	return firstError({ powered, wiring_.setPin(pin, false) });
}

Status NightSwitch::moveFilter(bool out)
{
	if (!wiring_.pins.contains(kCoilDayPin))
		return wiring_.setPin(kFilterPin, out);

	const auto beginPulse = [&] {
		pulse_ = std::async(std::launch::async, &NightSwitch::pulse, this, out ? kCoilNightPin : kCoilDayPin);
		return Status();
	};

	/* An H-bridge must not be driven both ways at once, even if the last pulse has failed to end. */
	const Status ended = endPulse();
	PARCAM_TRY(wiring_.setPin(out ? kCoilDayPin : kCoilNightPin, false));
	return firstError({ ended, catchShortage(beginPulse) });
}

Status NightSwitch::set(NightState state)
{
	const NightState before = std::exchange(state_, state);
	const bool pulseOver = pulse_.valid() && pulse_.wait_for(0s) == std::future_status::ready;

	return firstError({
		state.lampOn != before.lampOn ? wiring_.setPin(kLampPin, state.lampOn) : Status(),
		pulseOver ? endPulse() : Status(),
		state.filterOut != before.filterOut ? moveFilter(state.filterOut) : Status(),
	});
}

/* The last three are for pins that have failed to go low before. */
Status NightSwitch::park()
{
	return firstError({ set({}), endPulse(), wiring_.setPin(kLampPin, false), wiring_.setPin(kCoilDayPin, false),
			    wiring_.setPin(kCoilNightPin, false) });
}

} /* namespace parcam::board */
