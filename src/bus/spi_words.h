/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Any bit order and word length, from a controller that sends bytes MSB first */

#pragma once

#include <stdint.h>

#include "parcam/base/ring.h"

namespace parcam::bus {

constexpr uint8_t reversed(uint8_t byte)
{
	unsigned int result = 0;
	for (unsigned int bit = 0; bit < 8; bit++)
		result = result << 1 | ((byte >> bit) & 1);
	return result;
}

/* Bit 0 goes first. The zeros that fill the bytes lead, and so fall out of a shift register. */
inline Ring<uint8_t, 8> paddedWord(uint64_t bits, unsigned int count)
{
	Ring<uint8_t, 8> bytes;
	for (unsigned int bit = 0; bit < count; bit += 8)
		bytes.push(0);
	const size_t padding = bytes.size() * 8 - count;

	for (unsigned int bit = 0; bit < count; bit++) {
		const size_t clock = padding + bit;
		bytes.begin()[clock / 8] |= ((bits >> bit) & 1) << (7 - clock % 8);
	}

	return bytes;
}

} /* namespace parcam::bus */
