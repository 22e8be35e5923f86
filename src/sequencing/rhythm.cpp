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
/* Those, and the frames that can be under way. */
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
	if (beats_.size() < 2 || beat.retimed)
		return {};

	const Beat &before = beats_[beats_.size() - 2];
	const Duration lateness = start.time - before.earliest - beat.period;
	const Duration tolerance = 2 * line_ + kUsualJitter + before.start.uncertainty + start.uncertainty;

	/* Only a chip that has lately kept to its forecasts is believed above the timestamp. */
	if (std::chrono::abs(lateness) <= tolerance)
		beat.credit = kWitnesses - 1;
	if (lateness <= tolerance || lateness > kLatestInterrupt * beat.period || !before.credit)
		return {};

	beat.earliest -= lateness;
	beat.credit = before.credit - 1;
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
		/* A frame that the receiver spoils leaves the next on time. One that the sensor breaks off does not. */
		inDoubt_ = (beats_[first - 1].damaged &&
			    shifted(first, last, 2 * line_ + kUsualJitter, UnsureRate::TakeNominal)) ||
			   (steady(first, last) && shifted(first, last, kBusyJitter, UnsureRate::GiveUp));

		/* If frames stay damaged, the damage is the better clue. */
		if (inDoubt_)
			return last - first + 1 >= kWitnesses && !damaged ? Verdict::Broken : Verdict::InDoubt;
	}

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
bool Rhythm::shifted(size_t first, size_t last, Duration tolerance, UnsureRate unsure) const
{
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

	tolerance += beats_[first - 1].start.uncertainty;
	if (const auto [least, most] = earlierLags(); most - least > tolerance / 2) {
		if (unsure == UnsureRate::GiveUp)
			return false;
		rate = 1.0;
	}

	const auto [least, most] = earlierLags();
	for (size_t i = first; i <= last; i++) {
		const Duration allowed = tolerance + beats_[i].start.uncertainty;
		if (lag(i) >= least - allowed && lag(i) <= most + allowed)
			return false;
	}

	return true;
}

} /* namespace parcam::sequencing */
