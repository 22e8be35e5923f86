/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070's frame header */

#pragma once

#include <optional>
#include <span>

#include "counter.h"

namespace parcam::sensor::vvl1070 {

inline constexpr unsigned int kHeaderBytes = 3;

/* Figure 11 does not say which exposure byte comes first, nor which way round the bits are. */
struct HeaderOrder {
	bool rstFirst = false;
	bool bitsReversed = false;
};

/* The gain byte is valid in analogue mode only. */
Reading readHeader(std::span<const uint8_t, kHeaderBytes> header, HeaderOrder order, bool analogue);

/* Works on any header with RST clamped, such as the one after reset. */
std::optional<HeaderOrder> findHeaderOrder(std::span<const uint8_t, kHeaderBytes> header);

} /* namespace parcam::sensor::vvl1070 */
