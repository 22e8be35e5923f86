/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame phase of the VVL1070s that run in step */

#pragma once

#include <cmath>
#include <mutex>
#include <optional>

#include "parcam/base/timebase.h"

namespace parcam::sensor::vvl1070 {

/* Chips on one CLKI keep the phase that SYNCI gives them. Each camera has its own thread. */
class CommonPhase
{
public:
	/* A moment at which SYNCI would have changed nothing. The system's clock drifts against CLKI, so it ages. */
	void update(TimePoint pulse)
	{
		const std::scoped_lock lock(mutex_);
		pulse_ = pulse;
	}

	/* The next such moment. The first chip sets it. */
	TimePoint join(TimePoint earliest, Duration period)
	{
		const std::scoped_lock lock(mutex_);
		const TimePoint known = pulse_.value_or(earliest);
		return pulse_.emplace(known + std::ceil((earliest - known) / period) * period);
	}

private:
	std::mutex mutex_;
	std::optional<TimePoint> pulse_;
};

} /* namespace parcam::sensor::vvl1070 */
