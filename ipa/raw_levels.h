/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Statistics for other black and white levels than those that they were taken with */

#pragma once

#include "parcam/isp/params.h"
#include "parcam/isp/statistics.h"

namespace parcam::ipa {

/* As fractions of the largest raw value. */
struct RawLevels {
	static RawLevels of(const isp::Params &params) { return { params.blackLevel, params.whiteLevel }; }

	bool operator==(const RawLevels &) const = default;

	float black = 0.0F;
	float white = 1.0F;
};

/*
 * A frame is metered before its own levels are known, so with those of the frame before. Its means come out
 * exact, its histogram to within a bin, and a zone whose mean lies above the new white counts as clipped.
 */
void restate(isp::Statistics &statistics, RawLevels from, RawLevels to);

} /* namespace parcam::ipa */
