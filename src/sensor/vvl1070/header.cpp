/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070's frame header */

#include "header.h"

namespace parcam::sensor::vvl1070 {

namespace {

unsigned int reversed(unsigned int byte)
{
	unsigned int result = 0;
	for (unsigned int bit = 0; bit < 8; bit++)
		result = result << 1 | ((byte >> bit) & 1);
	return result;
}

Reading decode(std::span<const uint8_t, kHeaderBytes> header, HeaderOrder order)
{
	const auto byte = [&](size_t i) -> unsigned int {
		return order.bitsReversed ? reversed(header[i]) : header[i];
	};
	return { byte(order.rstFirst), byte(!order.rstFirst), byte(2) };
}

} /* namespace */

Reading readHeader(std::span<const uint8_t, kHeaderBytes> header, HeaderOrder order, bool analogue)
{
	Reading reading = decode(header, order);
	if (reading.fi > kLastFineFi)
		reading.rst = kMaxRst;
	if (!analogue)
		reading.gainCount = 0;
	return reading;
}

std::optional<HeaderOrder> findHeaderOrder(std::span<const uint8_t, kHeaderBytes> header)
{
	/* RST's A7h is no value of FI either way round, so one order at most can fit. */
	for (const bool rstFirst : { false, true }) {
		for (const bool bitsReversed : { false, true }) {
			const Reading reading = decode(header, { rstFirst, bitsReversed });
			if (reading.rst == kMaxRst && reading.fi > kLastFineFi && reading.fi <= kMaxFi)
				return HeaderOrder{ rstFirst, bitsReversed };
		}
	}

	return std::nullopt;
}

} /* namespace parcam::sensor::vvl1070 */
