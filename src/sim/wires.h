/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's buses, pins, clock and sync generator */

#pragma once

#include "faults.h"
#include "models/tc358746.h"
#include "night_optics.h"
#include "options.h"

namespace parcam::sim {

class Wires
{
public:
	/* The bridge may be null. */
	Wires(Timeline &timeline, Chip &chip, NightOptics &night, BridgeModel *bridge, Trace &trace, Faults &faults,
	      const Options &options);
	~Wires();

	/* Only what the chip or the bridge has a port for. */
	const bus::Wiring &wiring() const { return wiring_; }
	void addPin(std::string_view name, bus::Pin &pin) { wiring_.pins.emplace(name, &pin); }
	/* Null unless there is a bridge whose RESX is wired. */
	bus::Pin *bridgeReset() const;

	/* The generator leaves the wiring, and sends these pulses whenever the chip has a clock. */
	void fixSync(const bus::SyncGenerator::Timing &timing);

	/* After a stall has begun or ended. */
	void updateClock();
	/* Stops the clock, and any sync pulses that a driver started. */
	void powerOff();

private:
	struct Parts;

	std::unique_ptr<Parts> parts_;
	bus::Wiring wiring_;
};

} /* namespace parcam::sim */
