/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's buses, pins, clock and sync generator */

#pragma once

#include "faults.h"

namespace parcam::sim {

class Wires
{
public:
	Wires(Timeline &timeline, Chip &chip, Trace &trace, Faults &faults, double clockError);
	~Wires();

	/* Only what the chip has a port for. */
	const bus::Wiring &wiring() const { return wiring_; }

	/* After a stall has begun or ended. */
	void updateClock();
	/* Stops the clock and the sync pulses. */
	void powerOff();

private:
	struct Parts;

	std::unique_ptr<Parts> parts_;
	bus::Wiring wiring_;
};

} /* namespace parcam::sim */
