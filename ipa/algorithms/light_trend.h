/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How fast the light is rising */

#pragma once

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "parcam/base/units.h"

namespace parcam::ipa {

/* The lesser of the last two rates, so that neither a step nor one odd frame makes a trend. */
class LightTrend
{
public:
	/* The rise is in stops, since the frame before. One that is not measured truly breaks the trend. */
	void add(TimePoint start, double rise, bool measuredTruly)
	{
		const std::optional<TimePoint> before =
			std::exchange(lastStart_, measuredTruly ? std::optional(start) : std::nullopt);
		const double rate = before && measuredTruly && start > *before ? rise / toSeconds(start - *before) : 0.0;
		rates_ = { rates_.second, rate < kFastestRamp ? rate : 0.0 };
	}

	/* In stops. It is 0 in light that falls. */
	double riseWithin(Duration time) const
	{
		return std::max(std::min(rates_.first, rates_.second), 0.0) * toSeconds(time);
	}

private:
	/* In stops a second. Anything faster is a step. */
	static constexpr double kFastestRamp = 14.0;

	std::optional<TimePoint> lastStart_;
	std::pair<double, double> rates_;
};

} /* namespace parcam::ipa */
