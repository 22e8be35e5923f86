/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What one camera is made of, real or simulated */

#pragma once

#include "parcam/bus/bus.h"
#include "parcam/capture/receiver.h"

namespace parcam::sim {
class Simulator;
} /* namespace parcam::sim */

namespace parcam::board {

class Hardware
{
public:
	virtual ~Hardware() = default;

	/* Claims the devices. The wiring and the receiver are valid until close(). */
	virtual Status open() = 0;
	virtual void close() = 0;

	virtual const bus::Wiring &wiring() = 0;
	virtual capture::Receiver &receiver() = 0;

	/* For tools that would otherwise ask a person to change the scene. Null on a real board. */
	virtual sim::Simulator *simulator() { return nullptr; }
};

} /* namespace parcam::board */
