/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* By how much the pixels of one frame are brighter than those of the one before */

#pragma once

#include <cmath>

#include "parcam/isp/statistics.h"

namespace parcam::ipa {

/* Bounds, as natural logarithms. A frame that is clipped or lost in noise makes one or both infinite. */
struct LevelChange {
	/* Levels up to the floor cannot be told from black. */
	static LevelChange between(const isp::Statistics &before, const isp::Statistics &now, double floor);

	bool closed() const { return std::isfinite(least) && std::isfinite(most); }
	/* How far outside the bounds a change lies. */
	double missedBy(double change) const { return std::fmax(0.0, std::fmax(least - change, change - most)); }

	double least = -INFINITY;
	double most = INFINITY;
	/* The standard error of both. It grows where the zones disagree, as in motion and flicker. */
	double noise = 0.0;
};

} /* namespace parcam::ipa */
