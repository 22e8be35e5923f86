/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pins whose edges hardware times: a trigger's input and a strobe's output */

#pragma once

#include <functional>

#include "parcam/base/result.h"
#include "parcam/base/units.h"

namespace parcam::bus {

class EdgeInput
{
public:
	using Listener = std::function<void(TimePoint)>;

	virtual ~EdgeInput() = default;

	/* Until stop(), the listener gets the time of each rising edge, on any thread. */
	virtual Status start(Listener listener) = 0;
	virtual void stop() = 0;
};

class PulseTimer
{
public:
	virtual ~PulseTimer() = default;

	/* Replaces any pulse, from the end of this call. With no delay, a pin that is high stays so. */
	virtual Status pulse(Duration delay, Duration length) = 0;
};

} /* namespace parcam::bus */
