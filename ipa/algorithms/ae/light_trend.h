/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How fast the light is changing */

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
	/* The exposure that a frame calls for. One that is not measured truly breaks the trend. */
	void add(TimePoint start, double needed, bool measuredTruly)
	{
		double rate = 0.0;
		if (measuredTruly && lastStart_ && start > *lastStart_)
			rate = std::log2(lastNeeded_ / needed) / toSeconds(start - *lastStart_);

		rates_ = { rates_.second, std::abs(rate) < kFastestRamp ? rate : 0.0 };
		lastStart_ = measuredTruly ? std::optional(start) : std::nullopt;
		lastNeeded_ = needed;
	}

	bool ramps() const
	{
		const auto [least, most] = std::minmax(rates_.first, rates_.second);
		return least > kSlowestRamp || most < -kSlowestRamp;
	}

	/* In stops. It is 0 in light that falls. */
	double riseWithin(Duration time) const
	{
		return std::max(std::min(rates_.first, rates_.second), 0.0) * toSeconds(time);
	}

private:
	/* In stops a second. Anything faster is a step. */
	static constexpr double kSlowestRamp = 1.0;
	static constexpr double kFastestRamp = 14.0;

	std::optional<TimePoint> lastStart_;
	double lastNeeded_ = 0.0;
	std::pair<double, double> rates_;
};

} /* namespace parcam::ipa */
