/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's movable IR-cut filter and its infrared lamp */

#include "night_optics.h"

#include <algorithm>
#include <utility>

namespace parcam::sim {

Status NightOptics::Switch::set(bool high)
{
	if (level.exchange(high) != high)
		trace.line(fmt::format("pin {} {:d}", name, high));
	return {};
}

void NightOptics::connect(bus::Wiring &wiring)
{
	for (Switch *pin : { &filterPin_, &lampPin_ })
		wiring.pins.emplace(pin->name, pin);
}

void NightOptics::rest()
{
	movingOut_ = filterPin_.level;
	filterOut_ = movingOut_ ? 1.0 : 0.0;
}

void NightOptics::advance(TimePoint now)
{
	constexpr Duration kTravel = 120ms;

	const double way = (now - std::exchange(lastMoved_, now)) / kTravel;
	filterOut_ = std::clamp(filterOut_ + (movingOut_ ? way : -way), 0.0, 1.0);
	movingOut_ = filterPin_.level;
}

} /* namespace parcam::sim */
