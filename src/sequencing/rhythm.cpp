/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells a stall of the sensor from a timestamp that is merely late */

#include "parcam/sequencing/rhythm.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace parcam::sequencing {

namespace {

/* What a busy kernel adds to a timestamp. */
constexpr Duration kBusyJitter = 5ms;
/* In periods. Allowing for more would leave no time to write in. */
constexpr double kLatestInterrupt = 0.75;

/*
 * The starts before a shift that set the rhythm, and those from it on that prove it. Both outlast
 * any delay, so that a driver's wrong idea of when a frame length latches is no fault.
 */
constexpr size_t kWitnesses = 4;
/* For how many frames of a steady stream the timestamps may stay late, before they are believed. */
constexpr size_t kLongestDelay = 64;
/* The witnesses, and the frames that can be under way. */
constexpr size_t kBeatsKept = 16;
/* A longer gap in the numbers may be a receiver's guess. */
constexpr uint32_t kMostFramesBridged = 4;

} /* namespace */

void Rhythm::clear()
{
	beats_.clear();
	retimed_ = inDoubt_ = false;
}

FrameStart Rhythm::frameStarted(const FrameStart &start, TimePoint due)
{
	/* The measured time of a start that was predicted. */
	if (!beats_.empty() && beats_.back().start.sequence == start.sequence) {
		beats_.back().start = start;
		return widenLast();
	}

	if (!beats_.empty() && start.sequence - beats_.back().start.sequence > (inDoubt_ ? kMostFramesBridged : 1))
		clear();
	if (beats_.size() == kBeatsKept)
		beats_.pop_front();

	if (!start.sequence)
		firstDue_ = due - line_;

	const FrameStart &last = beats_.empty() ? start : beats_.back().start;
	beats_.push_back({ start, due - line_ - last.uncertainty - last.time, std::exchange(retimed_, false) });
	return widenLast();
}

/* A driver that believed a late timestamp would write into the next frame's latch, and mislabel that frame. */
FrameStart Rhythm::widenLast()
{
	const FrameStart &start = beats_.back().start;
	const Duration lateness = std::max(judgeAgainstForecast(), slightLateness());
	return { start.sequence, start.time - lateness / 2, start.uncertainty + lateness / 2 };
}

/* Notes whether the last beat kept to its forecast. Returns how late its timestamp is, if it plainly did not. */
Duration Rhythm::judgeAgainstForecast()
{
	Beat &beat = beats_.back();
	const FrameStart &start = beat.start;
	beat.earliest = start.time;
	beat.credit = 0;
	if (!start.sequence)
		return judgeFirst();
	if (beats_.size() < 2 || beat.retimed)
		return {};

	const Beat &before = beats_[beats_.size() - 2];
	/* Over a run of late timestamps, the clock's error would add up. */
	const double rate = before.earliest < before.start.time ? usualRate() : 1.0;
	const Duration lateness = start.time - before.earliest - rate * beat.period;
	const Duration tolerance = 2 * line_ + kUsualJitter + before.start.uncertainty + start.uncertainty;

	/* Only a chip that has lately kept to its forecasts is believed above the timestamp. */
	if (std::chrono::abs(lateness) <= tolerance)
		beat.credit = kLongestDelay;
	if (lateness <= tolerance || lateness > kLatestInterrupt * beat.period || !before.credit)
		return {};

	/* Around a new frame length, it is more likely the forecast that is wrong. */
	const bool newLength = beats_.size() > 2 && std::chrono::abs(beat.period - before.period) > line_;
	beat.earliest -= lateness;
	beat.credit = (newLength ? std::min(before.credit, kWitnesses - 1) : before.credit) - 1;
	return lateness;
}

/* A stream's first start has only the driver's forecast to go by. A chip may be slower to begin, so credit is short. */
Duration Rhythm::judgeFirst()
{
	Beat &beat = beats_.back();
	beat.credit = kWitnesses / 2;

	const Duration lateness = beat.start.time - firstDue_;
	if (lateness <= line_ + beat.start.uncertainty || lateness > kLatestInterrupt * readout_)
		return {};

	beat.earliest = firstDue_;
	return lateness;
}

/*
 * How far the last beat lags any of the few before it. So little costs no more than a write if it
 * is a false alarm, and needs no credit. Yet it can outlast a write window of a few lines.
 */
Duration Rhythm::slightLateness() const
{
	const FrameStart &start = beats_.back().start;
	const double rate = usualRate();
	Duration expected{};
	Duration most{};

	for (size_t i = beats_.size() - 1; i && beats_.size() - i < kWitnesses && !beats_[i].retimed; i--) {
		const FrameStart &earlier = beats_[i - 1].start;
		expected += rate * forecast(i);

		const Duration lag = start.time - earlier.time - expected;
		if (lag > earlier.uncertainty + start.uncertainty && lag <= kBusyJitter)
			most = std::max(most, lag);
	}

	return most;
}

/* The median of measured over expected time, before the last beat. The nominal rate has one vote. */
double Rhythm::usualRate() const
{
	std::vector<double> rates{ 1.0 };
	for (size_t i = 1; i + 1 < beats_.size(); i++) {
		if (!beats_[i].retimed && forecast(i) > 0s)
			rates.push_back((beats_[i].start.time - beats_[i - 1].start.time) / forecast(i));
	}

	std::ranges::sort(rates);
	return rates[(rates.size() - 1) / 2];
}

/* The time that was expected between a beat and the one before. */
Duration Rhythm::forecast(size_t beat) const
{
	return beats_[beat].period * (beats_[beat].start.sequence - beats_[beat - 1].start.sequence);
}

Rhythm::Verdict Rhythm::frameEnded(uint32_t sequence, bool damaged)
{
	const auto beat = std::ranges::find(beats_, sequence, [](const Beat &b) { return b.start.sequence; });
	if (beat == beats_.end())
		return Verdict::Kept;

	beat->damaged = damaged;
	const size_t last = beat - beats_.begin();

	for (size_t first = 1; first <= last; first++) {
		const size_t witnesses = last - first + 1;
		inDoubt_ = true;

		/*
		 * A frame that the receiver spoils leaves the next on time. One that the sensor
		 * breaks off does not. If frames stay damaged, the damage is the better clue.
		 */
		if (beats_[first - 1].damaged && shifted(first, last, After::Damage))
			return witnesses >= kWitnesses && !damaged ? Verdict::Broken : Verdict::InDoubt;

		if (witnesses <= kWitnesses && steady(first, last) && shifted(first, last, After::SteadyFrames))
			return witnesses == kWitnesses ? Verdict::Shifted : Verdict::InDoubt;
	}

	inDoubt_ = false;
	return Verdict::Kept;
}

/* Whether the chip was left to run at one rate, from some beats before the first to the last. */
bool Rhythm::steady(size_t first, size_t last) const
{
	if (first <= kWitnesses)
		return false;

	for (size_t i = first - kWitnesses; i <= last; i++) {
		if (beats_[i].retimed || std::chrono::abs(beats_[i].period - beats_[first].period) > line_)
			return false;
	}

	return true;
}

/* Whether none of the beats from the first to the last keeps the time of those before. */
bool Rhythm::shifted(size_t first, size_t last, After after) const
{
	const bool cut = after == After::Damage;
	const size_t origin = first - std::min(first, kWitnesses);

	/* Since the origin, for each beat. */
	std::vector<Duration> expected(1);
	for (size_t i = origin + 1; i <= last; i++)
		expected.push_back(expected.back() + forecast(i));
	const auto measured = [&](size_t i) { return beats_[i].start.time - beats_[origin].start.time; };

	/* A clock that is merely off is no stall, so take the measured rate if the earlier beats agree on it. */
	double rate = first - origin == kWitnesses ? measured(first - 1) / expected[kWitnesses - 1] : 1.0;
	const auto lag = [&](size_t i) { return measured(i) - rate * expected[i - origin]; };
	const auto earlierLags = [&] {
		std::pair<Duration, Duration> range{};
		for (size_t i = origin; i < first; i++)
			range = { std::min(range.first, lag(i)), std::max(range.second, lag(i)) };
		return range;
	};

	const Duration tolerance = (cut ? 2 * line_ + kUsualJitter : kBusyJitter) + beats_[first - 1].start.uncertainty;
	if (const auto [least, most] = earlierLags(); most - least > tolerance / 2) {
		if (!cut)
			return false;
		rate = 1.0;
	}

	const auto [least, most] = earlierLags();
	for (size_t i = first; i <= last; i++) {
		const Duration allowed = tolerance + beats_[i].start.uncertainty;
		/* Only a stall that cuts a frame can bring the next one forward. */
		if ((!cut || lag(i) >= least - allowed) && lag(i) <= most + allowed)
			return false;
	}

	return true;
}

} /* namespace parcam::sequencing */
