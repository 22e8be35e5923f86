/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070's exposure counter, and the pulses that take it to a value */

#include "counter.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <limits>
#include <utility>

namespace parcam::sensor::vvl1070 {

namespace {

/* Sixteen pairs lose one whole step. */
constexpr int kMaxPulsesBack = 16;
/* As shares of the exposure: what moving at all must gain, and what each pulse back must. */
constexpr double kWorthMoving = 0.002;
constexpr double kWorthAPulse = 0.0002;
/* Above what a pair loses, or a target between two steps would have the count hop across it. */
constexpr double kWorthACoarseStep = 0.01;

double distance(const Reading &a, const Reading &b)
{
	return std::abs(std::log(a.pixelPeriods() * a.gain() / (b.pixelPeriods() * b.gain())));
}

} /* namespace */

bool Reading::legal() const
{
	return fi <= kMaxFi && rst >= kMinRst && rst <= kMaxRst && gainCount <= kMaxGainCount;
}

bool Counter::step(bool up)
{
	const auto before = std::pair(word_, gainCount_);

	/* "Each ECLK pulse changes the exposure value by 6.25%", and the gain value by one. */
	if (up && word_ < kMaxWord)
		word_ = std::min(word_ + (word_ >> 4), kMaxWord);
	else if (up)
		gainCount_ += countsGain_ && gainCount_ < kMaxGainCount;
	else if (gainCount_)
		gainCount_--;
	else
		word_ = std::max(word_ - (word_ >> 4), kMinWord);

	if (up && clampsCount_)
		word_ = reading().fi << 8 | reading().rst;

	return before != std::pair(word_, gainCount_);
}

void Counter::pulse(const Pulses &pulses)
{
	for (int count : pulses.runs) {
		for (int i = 0; i < std::abs(count); i++)
			step(count > 0);
	}
}

void Counter::correct(const Reading &reading)
{
	if (reading == this->reading())
		return;

	word_ = std::clamp(reading.fi << 8 | reading.rst, kMinWord, kMaxWord);
	gainCount_ = std::min(reading.gainCount, kMaxGainCount);
}

Counter Counter::otherClamp() const
{
	Counter other = *this;
	other.clampsCount_ = !clampsCount_;
	return other;
}

Reading Counter::reading() const
{
	const unsigned int fi = word_ >> 8;
	return { fi, fi > kLastFineFi ? kMaxRst : word_ % 256, gainCount_ };
}

bool Counter::restful() const
{
	return reading().legal();
}

Pulses Counter::pulsesTo(const Reading &target, Aim aim) const
{
	const Pulses simple = outAndBack(target, aim);
	Counter landing = *this;
	landing.pulse(simple);

	/*
	 * Where the clamp rounds each step up to a line, one turn misses a third of the
	 * lines. A line too many or too few leaves bands under flicker.
	 */
	if (aim == Aim::Fine && target.fi > kLastFineFi && landing.reading() != target)
		return shortestWayTo(target).value_or(simple);
	return simple;
}

/* A breadth-first search of the counts. */
std::optional<Pulses> Counter::shortestWayTo(const Reading &target) const
{
	struct Visit {
		uint16_t word;
		uint16_t from;
		uint8_t gainCount;
		bool up;
	};

	/* The gain counts only at the highest word, so the sum names a state. The heap is barred to this thread. */
	constexpr size_t kStates = kMaxWord + kMaxGainCount + 1;
	std::bitset<kStates> seen;
	std::array<Visit, kStates + 1> visits;
	size_t count = 0;
	const auto visit = [&](const Counter &counter, size_t from, bool up) {
		visits[count++] = { static_cast<uint16_t>(counter.word_), static_cast<uint16_t>(from),
				    static_cast<uint8_t>(counter.gainCount_), up };
	};

	size_t at = 0;
	for (visit(*this, 0, false); at < count; at++) {
		Counter here = *this;
		here.word_ = visits[at].word;
		here.gainCount_ = visits[at].gainCount;
		if (here.reading() == target)
			break;

		for (const bool up : { false, true }) {
			Counter next = here;
			if (next.step(up) && !seen[next.word_ + next.gainCount_]) {
				seen[next.word_ + next.gainCount_] = true;
				visit(next, at, up);
			}
		}
	}

	if (at == count)
		return std::nullopt;

	Pulses way;
	for (int *run = nullptr; at; at = visits[at].from) {
		if (!run || (*run > 0) != visits[at].up) {
			if (way.runs.full())
				return std::nullopt;
			run = &way.runs.push(0);
		}
		*run += visits[at].up ? 1 : -1;
	}

	std::ranges::reverse(way.runs);
	return way;
}

Pulses Counter::outAndBack(const Reading &target, Aim aim) const
{
	const bool fine = aim == Aim::Fine;
	/* Gain counts, and the end of the range, can be hit exactly. */
	const double threshold = target.fi == kMaxFi ? 0.0 : (fine ? kWorthMoving : kWorthACoarseStep);

	Pulses best;
	double least = restful() ? distance(reading(), target) - threshold : std::numeric_limits<double>::max();

	for (const int direction : { 1, -1 }) {
		Counter turn = *this;
		for (int out = direction; turn.step(direction > 0); out += direction) {
			Counter trial = turn;
			for (int back = 0; back <= (fine ? kMaxPulsesBack : 0); back++, trial.step(direction < 0)) {
				const double cost = distance(trial.reading(), target) + back * kWorthAPulse;
				if (trial.restful() && cost < least) {
					best = { out, -direction * back };
					least = cost;
				}
			}
		}
	}

	return best;
}

Ladder::Ladder()
{
	const Pulses down(-1, 0);
	for (Counter counter(false); rungs_.empty() || rungs_.back() != counter.reading(); counter.pulse(down))
		rungs_.push_back(counter.reading());
}

size_t Ladder::stepsTo(const Reading &wanted) const
{
	const unsigned int most = wanted.pixelPeriods();
	const auto fits = [most](const Reading &rung) { return rung.legal() && rung.pixelPeriods() <= most; };
	return std::find_if(rungs_.begin(), rungs_.end() - 1, fits) - rungs_.begin();
}

Pulses Ladder::pulsesTo(const Reading &wanted) const
{
	/* The datasheet says 131, and the step law up to 134. */
	constexpr int kLongestClimb = 140;

	const int up = kLongestClimb + static_cast<int>(kMaxGainCount);
	const int down = static_cast<int>(kMaxGainCount - wanted.gainCount + stepsTo(wanted));
	return { up, -down };
}

} /* namespace parcam::sensor::vvl1070 */
