/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070's exposure counter, and the pulses that take it to a value */

#pragma once

#include <algorithm>
#include <optional>
#include <stdint.h>
#include <vector>

#include "parcam/base/ring.h"

namespace parcam::sensor::vvl1070 {

/* Table 5. FI counts lines and RST pixel periods. */
inline constexpr unsigned int kMaxFi = 162;
inline constexpr unsigned int kMinRst = 16;
inline constexpr unsigned int kMaxRst = 167;
/* "If FI > 8 then RST is clamped to its maximum value." */
inline constexpr unsigned int kLastFineFi = 8;
inline constexpr unsigned int kMaxGainCount = 247;

inline constexpr unsigned int kLinePixels = 178;

/* The three bytes of a frame's header. The defaults are those after reset. */
struct Reading {
	unsigned int fi = kMaxFi;
	unsigned int rst = kMaxRst;
	unsigned int gainCount = 0;

	/* Other values "may give spurious exposure effects". */
	bool legal() const;
	/* What the chip makes of it: "RST and FI are automatically constrained within predefined limits." */
	Reading constrained() const { return { fi, std::clamp(rst, kMinRst, kMaxRst), gainCount }; }
	unsigned int pixelPeriods() const { return fi * kLinePixels + rst; }
	double gain() const { return 255.0 / (255 - gainCount); }

	bool operator==(const Reading &) const = default;
};

/*
 * Runs of pulses, each against the one before. A step down does not undo a step up: the pair
 * loses 0.4%, which reaches the values between the 6.25% steps.
 */
struct Pulses {
	Pulses() = default;
	Pulses(int out, int back)
	{
		runs.push(out);
		runs.push(back);
	}

	/* Positive counts have EUP high. */
	Ring<int, 64> runs;

	bool any() const { return !runs.empty(); }
};

/* An estimate of the chip's count: the header hides the low byte where it clamps RST. */
class Counter
{
public:
	enum class Aim : uint8_t {
		/* In one direction. */
		Coarse,
		/* Out and back, which is of use only if the chip steps exactly as foreseen. */
		Fine,
	};

	/* In analogue mode, pulses past the longest exposure count the gain up. */
	explicit Counter(bool countsGain)
		: countsGain_(countsGain)
	{
	}

	void pulse(const Pulses &pulses);
	/* Adopts what a header says, unless that agrees with the estimate. */
	void correct(const Reading &reading);

	/* This count, under the other of the two readings of the clamp. */
	Counter otherClamp() const;

	Reading reading() const;
	/* Whether the chip may be left at this value. */
	bool restful() const;

	/* The pulses that come to rest nearest to the target. None means that the count is there. */
	Pulses pulsesTo(const Reading &target, Aim aim) const;

private:
	static constexpr unsigned int kMinWord = kMinRst;
	static constexpr unsigned int kMaxWord = kMaxFi << 8 | kMaxRst;

	/* Returns whether anything changed. */
	bool step(bool up);
	Pulses outAndBack(const Reading &target, Aim aim) const;
	std::optional<Pulses> shortestWayTo(const Reading &target) const;

	bool countsGain_;
	/*
	 * Whether the clamp on RST acts on the count itself on the way up, or only on the
	 * output. Until a header tells, it is taken to: that way a climb cannot overshoot.
	 */
	bool clampsCount_ = true;
	/* FI:RST */
	unsigned int word_ = kMaxWord;
	unsigned int gainCount_ = 0;
};

/*
 * Without a header nothing corrects a count, so each burst first runs into the end of the
 * range, at the highest gain, and comes down from there. The way down is the same under
 * any reading of the clamp, and these are its stops.
 */
class Ladder
{
public:
	Ladder();

	/* The longest exposure on the way that is no longer than this one. */
	Reading below(const Reading &wanted) const { return rungs_[stepsTo(wanted)]; }
	Pulses pulsesTo(const Reading &wanted) const;

private:
	size_t stepsTo(const Reading &wanted) const;

	/* After each step down from the longest exposure. */
	std::vector<Reading> rungs_;
};

} /* namespace parcam::sensor::vvl1070 */
