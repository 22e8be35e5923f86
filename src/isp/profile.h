/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mean green of each column, over a few rows of cells */

#pragma once

#include <span>

#include "parcam/base/raw.h"

namespace parcam::isp {

/* The sums of so many samples of 12 bits fit a word. */
inline constexpr size_t kMaxProfileRows = 16;

/* The rows of one row of cells that have green in the even and in the odd columns. */
struct GreenRows {
	const uint8_t *even;
	const uint8_t *odd;
};

/* As fractions of the largest raw value. Fills a whole profile of the statistics. Mono takes both rows. */
void measureProfile(const RawFormat &format, std::span<const GreenRows> rows, float *means);

} /* namespace parcam::isp */
