/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When a stream's frames started, how they ended, and how fast the sensor runs */

#include "parcam/sensor/frame_clock.h"

namespace parcam::sensor {

namespace {

constexpr size_t kFramesForRate = 16;
constexpr size_t kPeriodsToSettle = 6;

/* In periods. Allowing for a later timestamp would leave no time to write in. */
constexpr double kLatestInterrupt = 0.75;
/* For how many frames timestamps may stay late before they are believed: usually, at a new length, at first. */
constexpr unsigned int kFullTrust = 64;
constexpr unsigned int kTrustAtNewLength = 3;
constexpr unsigned int kTrustAtFirst = 2;

/* The part of an interrupt's latency that never varies, and so shows in no error. */
constexpr Duration kInterruptLatency = 100us;
/* Errors of a forecast, in periods: what is assumed at first, too much to predict with, and the most believed. */
constexpr double kUnprovenError = 0.05;
constexpr double kPoorError = 0.125;
constexpr double kWorstError = 0.5;

} /* namespace */

void FrameClock::expect(TimePoint forecast)
{
	restarted_ |= forecast_ && forecast != *forecast_;
	forecast_ = forecast;
}

bool FrameClock::started(FrameStart start, Source source)
{
	const bool corrects = last() && last()->start.sequence == start.sequence;

	/* A predicted frame comes back with a higher number if the receiver has lost count in between. */
	Frame frame;
	if (corrects || (last() && start.time - last()->start.time < readout_ / 8)) {
		frame = frames_.back();
		frames_.popBack();
	} else {
		frame.forecast = forecast_.value_or(start.time);
		frame.period = last() ? frame.forecast - last()->widened.time : Duration();
		frame.restarted = std::exchange(restarted_, false) || !forecast_;
	}

	frame.start = start;
	frame.source = source;
	if (const Frame *before = last()) {
		frame.step = start.sequence - before->start.sequence;
		/* A restart's pause is timed by the driver, so the chip's rate must not stretch it. */
		frame.elapsed = before->elapsed + frame.step * frame.period / (frame.restarted ? rate_ : 1.0);
		frame.newLength = before->step && std::chrono::abs(frame.period - before->period) > line_;
	}
	if (source == Source::Buffer)
		frame.start.uncertainty += bufferUncertainty(frame);

	/* A driver that believed a late timestamp would write into the next frame's latch, and mislabel that frame. */
	estimateRate();
	const Duration lateness = std::max(clearLateness(frame), slightLateness(frame));
	frame.widened = { start.sequence, start.time - lateness / 2, frame.start.uncertainty + lateness / 2 };

	frames_.push(frame);
	forecast_.reset();
	return !corrects;
}

void FrameClock::ended(uint32_t sequence, Outcome outcome)
{
	nextToEnd_ = std::max(nextToEnd_, sequence + 1);
	for (Frame &frame : frames_) {
		if (frame.start.sequence == sequence)
			frame.outcome = outcome;
	}
}

const FrameClock::Frame *FrameClock::from(uint32_t sequence) const
{
	return std::ranges::find_if(frames_, [&](const Frame &frame) { return frame.start.sequence >= sequence; });
}

const FrameClock::Frame *FrameClock::find(uint32_t sequence) const
{
	const Frame *frame = from(sequence);
	return frame != frames_.end() && frame->start.sequence == sequence ? frame : nullptr;
}

/* The median, so that no stall or late timestamp moves it. The nominal rate counts as one more period. */
void FrameClock::estimateRate()
{
	Ring<double, kFramesForRate + 1> rates;
	rates.push(1.0);
	for (const Frame *frame = last(); frames_.size() > 1 && frame > frames_.begin(); frame--) {
		if (rates.size() <= kFramesForRate && frame->counted() && !frame->restarted && !frame->newLength &&
		    frame->period > 0s)
			rates.push((frame->start.time - frame[-1].start.time) / (frame->step * frame->period));
	}

	std::ranges::sort(rates);
	rate_ = rates.begin()[(rates.size() - 1) / 2];
	rateIsSettled_ = rates.size() > kPeriodsToSettle;
}

Duration FrameClock::lag(const Frame &first, const Frame &second) const
{
	return second.start.time - first.start.time - rate_ * (second.elapsed - first.elapsed);
}

/* How late a timestamp is that clearly misses its forecast, on a chip that has lately kept to its forecasts. */
Duration FrameClock::clearLateness(Frame &frame) const
{
	const FrameStart &start = frame.start;
	frame.earliest = start.time;
	frame.trust = start.sequence ? 0 : kTrustAtFirst;

	if (!start.sequence) {
		const Duration lateness = start.time - frame.forecast;
		if (lateness > line_ + start.uncertainty && lateness <= kLatestInterrupt * readout_)
			frame.earliest = frame.forecast;
	} else if (frame.step == 1 && !frame.restarted) {
		/* The rate matters only over a run of late timestamps, where its error adds up. */
		const Frame &before = frames_.back();
		const double rate = before.earliest < before.start.time ? rate_ : 1.0;
		const Duration lateness = start.time - before.earliest - rate * frame.period;
		const Duration tolerance = 2 * line_ + kUsualJitter + before.start.uncertainty + start.uncertainty;

		if (std::chrono::abs(lateness) <= tolerance) {
			frame.trust = kFullTrust;
		} else if (lateness > tolerance && lateness <= kLatestInterrupt * frame.period && before.trust) {
			frame.earliest -= lateness;
			frame.trust = (frame.newLength ? std::min(before.trust, kTrustAtNewLength) : before.trust) - 1;
		}
	}

	return start.time - frame.earliest;
}

/* The most that a frame lags the three before. It can outlast a short write window, and a false alarm costs little. */
Duration FrameClock::slightLateness(const Frame &frame) const
{
	const Frame *oldest = frames_.end() - std::min<size_t>(3, frames_.size());
	Duration most{};

	for (const Frame *other = &frame; other != oldest && other->step == 1 && !other->restarted;) {
		other = other == &frame ? last() : other - 1;
		const Duration late = lag(*other, frame);
		if (late > other->start.uncertainty + frame.start.uncertainty && late <= kBusyJitter)
			most = std::max(most, late);
	}

	return most;
}

/* The start was worked out from the frame's end. A clock that is off stretches the readout as it does the period. */
Duration FrameClock::bufferUncertainty(const Frame &frame)
{
	double error = 0.0;
	if (frame.step == 1 && last()->source != Source::Prediction) {
		const Duration miss = frame.start.time - last()->start.time - frame.period;
		/* A frame that ended before it was due says nothing about the clock. */
		if (miss > -readout_)
			error = errors_.push(std::min(std::abs(miss / std::max(frame.period, readout_)), kWorstError));
	}

	return line_ + kInterruptLatency + readout_ * std::max(error, usualError());
}

/* The second worst: one broken-off exposure says nothing about the frames after it. */
double FrameClock::usualError() const
{
	auto errors = errors_;
	std::ranges::sort(errors);
	return errors.size() < 2 ? kUnprovenError : errors.end()[-2];
}

std::optional<FrameStart> FrameClock::prediction() const
{
	if (!last() || last()->source != Source::Buffer || !forecast_ || errors_.size() < 2 ||
	    usualError() > kPoorError)
		return std::nullopt;

	const FrameStart &start = last()->start;
	const Duration period = *forecast_ - last()->widened.time;
	return FrameStart{ start.sequence + 1, start.time + period,
			   start.uncertainty + std::max(period, readout_) * usualError() };
}

} /* namespace parcam::sensor */
