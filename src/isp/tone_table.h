/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tone curve as sixteen straight segments, in tables that fit vector registers */

#pragma once

#include <array>
#include <span>
#include <stdint.h>

#include "parcam/isp/params.h"

namespace parcam::isp {

struct LiftSetup;

/* A tone is an output code with this many fraction bits. It includes half a code, so dropping them rounds. */
inline constexpr int kToneBits = 6;
inline constexpr int kHalfCode = 1 << (kToneBits - 1);
inline constexpr int kMaxTone = (256 << kToneBits) - 1;

/*
 * For x from 0 to 32767, the output is x * slope / 32768 + intercept, with
 * kFractionBits below its eight bits. The segment follows from x's top eight
 * bits, its step: fine[fineIndex(step)] + coarse[step / 16].
 */
struct ToneTable {
	static constexpr size_t kInputs = 32768;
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

/* The tone for each of ToneTable's inputs. */
void tabulate(const Params::ToneCurve &points, std::span<int16_t> tones);

/*
 * The tone curve as seen from a root, in which it is nearly straight. It need only be rough: the cells set the
 * brightness, and this the contrast within them.
 */
struct DetailCurve {
	/* Its results are tones without their lowest bits. */
	static constexpr int kShift = 4;
	static constexpr unsigned int kSegments = 8;

	/* The offset is that of the roots. The scale is that of luma's range. */
	static DetailCurve fit(const Params::ToneCurve &points, int offset, const LiftSetup &lift, double scale);

	bool bent() const { return stretch > 0; }

	/* The roots that it covers, which count from the bottom. */
	int16_t bottom;
	int16_t span;
	/* Local tone bends the curve near black. So roots up to the knee count this many times more. */
	int16_t knee;
	int16_t stretch;
	/* Takes that count to its segment, in Q15. The first segment is half as long. */
	int16_t toSegment;
	alignas(16) std::array<int16_t, kSegments> slopes;
	alignas(16) std::array<int16_t, kSegments> intercepts;
};

} /* namespace parcam::isp */
