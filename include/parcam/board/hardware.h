/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What one camera is made of, real or simulated */

#pragma once

#include <optional>
#include <string>
#include <sys/types.h>
#include <vector>

#include "parcam/base/demand.h"
#include "parcam/bus/bus.h"
#include "parcam/bus/timed_pins.h"
#include "parcam/capture/receiver.h"

namespace parcam::board {

/* One part of a camera: what it turned out to be, or what is wrong with it. */
struct Finding {
	std::string subject;
	Result<std::string> outcome;
};

class Hardware
{
public:
	virtual ~Hardware() = default;

	/* Claims the devices. The wiring and the receiver are valid until close(). */
	virtual Status open() = 0;
	/* Does what open() does, and tells how it went for each device. */
	virtual std::vector<Finding> survey() = 0;
	/* What the board's own parts have seen of the last stream. The camera is open. */
	virtual std::vector<Finding> diagnose() { return {}; }
	virtual void close() = 0;

	virtual const bus::Wiring &wiring() = 0;
	virtual capture::Receiver &receiver() = 0;
	/* Null unless the board has them. A strobe without a timer is a pin of the wiring. */
	virtual bus::EdgeInput *triggerInput() { return nullptr; }
	virtual bus::PulseTimer *strobeTimer() { return nullptr; }
	/* For the receiver's next waits. A real sensor sends regardless; one with its own time can wait. */
	virtual void setDemand([[maybe_unused]] Demand demand) {}

	/* The number of the receiver's video node, if there is one to be found. It claims nothing. */
	virtual std::optional<dev_t> videoDevice() const { return std::nullopt; }
};

} /* namespace parcam::board */
