/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A lamp that is lit while frames are exposed */

#include "parcam/trigger/strobe.h"

namespace parcam::trigger {

namespace {

/* On each side of an exposure: for a thread that wakes late, and for the error of a forecast. */
constexpr Duration kPinMargin = 2ms;
constexpr Duration kTimerMargin = 500us;

} /* namespace */

Strobe::Strobe(const std::optional<board::StrobeOptions> &options, board::Hardware &hardware)
	: enabled_(options), riseTime_(options ? options->riseTime : Duration()), wiring_(hardware.wiring()),
	  time_(*wiring_.time), timer_(hardware.strobeTimer()), margin_(timer_ ? kTimerMargin : kPinMargin)
{
}

bool Strobe::lit(const Exposure &exposure) const
{
	return !enabled_ || std::ranges::any_of(pulses_, [&](const Exposure &pulse) {
		return pulse.begin + riseTime_ <= exposure.begin && exposure.end <= pulse.end;
	});
}

bool Strobe::canLight(const Exposure &exposure) const
{
	const TimePoint now = time_.now();
	return lit(exposure) || (on() ? std::min(pulses_.back().begin, now) : now) + riseTime_ <= exposure.begin;
}

/* A driver that restarts its chip may hold the thread until the exposure has begun. */
bool Strobe::confirm(const Exposure &exposure)
{
	misses_ = lit(exposure) ? 0 : misses_ + 1;
	return !misses_;
}

void Strobe::include(std::optional<Exposure> &next, const Exposure &exposure) const
{
	if (!enabled_ || exposure.end + margin_ <= time_.now())
		return;

	/* A short break is not worth the risk of missing its end. */
	if (!next)
		next = { misses_ < 2 ? exposure.begin : std::min(exposure.begin, time_.now()), exposure.end };
	else if (exposure.begin - riseTime_ - next->end < 3 * margin_)
		next->end = exposure.end;
}

Status Strobe::follow(const std::optional<Exposure> &next)
{
	due_ = TimePoint::max();
	if (!enabled_ || (!next && !on()))
		return {};

	const TimePoint now = time_.now();
	const Exposure wanted = next ? Exposure{ next->begin - riseTime_ - margin_, next->end + margin_ }
				     : Exposure{ now, now };
	if (next)
		due_ = timer_ || now >= wanted.begin ? wanted.end : wanted.begin;
	return timer_ ? armTimer(wanted) : switchPin(next && now >= wanted.begin);
}

Status Strobe::lightNow(Duration length)
{
	if (!enabled_)
		return {};

	PARCAM_TRY(follow(Exposure{ time_.now(), time_.now() + riseTime_ + length }));
	time_.sleepUntil(pulses_.back().begin + riseTime_);
	return {};
}

Status Strobe::switchPin(bool level)
{
	if (level == on())
		return {};

	const TimePoint before = time_.now();
	PARCAM_TRY(wiring_.setPin(board::StrobeOptions::kPin, level));
	if (level)
		pulses_.push({ time_.now(), TimePoint::max() });
	else
		pulses_.end()[-1].end = before;
	return {};
}

Status Strobe::armTimer(const Exposure &wanted)
{
	const TimePoint before = time_.now();
	const auto near = [&](TimePoint a, TimePoint b) {
		return std::chrono::abs(std::max(a, before) - std::max(b, before)) < margin_ / 2;
	};
	if (on() && wanted.end > before && near(pulses_.back().begin, wanted.begin) &&
	    near(pulses_.back().end, wanted.end))
		return {};

	/* The timer counts from some moment in the call, so the pulse is sure only between the two extremes. */
	const Duration delay = std::max(wanted.begin - before - writeTime_, Duration());
	PARCAM_TRY(timer_->pulse(delay, std::max(wanted.end - before - delay, Duration())));
	const TimePoint after = time_.now();
	writeTime_ = after - before;

	if (!pulses_.empty()) {
		Exposure &last = pulses_.end()[-1];
		const bool unbroken = delay == 0s && last.begin <= before && last.end > after;
		last.end = unbroken ? wanted.end : std::min(last.end, before);
		if (unbroken)
			return {};
		if (last.end <= last.begin)
			pulses_.popBack();
	}

	pulses_.push({ after + delay, wanted.end });
	return {};
}

} /* namespace parcam::trigger */
