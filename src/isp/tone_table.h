/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tone curve as sixteen straight segments, in tables that fit vector registers */

#pragma once

#include <array>
#include <stdint.h>

#include "parcam/isp/params.h"

namespace parcam::isp {

/*
 * For x from 0 to 32767, the output is x * slope / 32768 + intercept, with
 * kFractionBits below its eight bits. The segment follows from x's top eight
 * bits, its step: fine[fineIndex(step)] + coarse[step / 16].
 */
struct ToneTable {
	static constexpr int kFractionBits = 2;
	static constexpr unsigned int kEntries = 16;
	/* The steps up to this have a fine entry each. Later ones share one in pairs. */
	static constexpr unsigned int kSingleSteps = 3;

	using Entries = std::array<uint8_t, kEntries>;

	struct WordEntries {
		alignas(16) Entries low;
		alignas(16) Entries high;
	};

	/* Puts the joints where this curve bends most. */
	static ToneTable fit(const Params::ToneCurve &points);

	alignas(16) Entries fine;
	alignas(16) Entries coarse;
	WordEntries slope;
	WordEntries intercept;
};

} /* namespace parcam::isp */
