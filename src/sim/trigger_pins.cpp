/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's trigger input and its strobe lamp */

#include "trigger_pins.h"

#include <algorithm>

namespace parcam::sim {

namespace {

/* The lamp's driver gives no light until this long after its pin has risen. */
constexpr Duration kLampDelay = 50us;
constexpr size_t kPulsesKept = 256;

} /* namespace */

Status TriggerSource::start(Listener listener)
{
	const Duration period = std::chrono::round<std::chrono::nanoseconds>(options_.triggerRate.period());
	const Duration phase(std::fmod(timeline_.now().time_since_epoch().count(), period.count()));

	listener_ = std::move(listener);
	next_ = timeline_.now() + period - (options_.pace == Pace::Free ? Duration() : phase);
	return {};
}

void TriggerSource::run()
{
	const TimePoint edge = std::exchange(next_, after(next_, options_.triggerRate.period()));
	trace_.line("pin trigger 1");
	listener_(edge);
}

Status StrobeLamp::set(bool level)
{
	if (level == (!pulses_.empty() && pulses_.back().second == kNever))
		return {};

	trace_.line(fmt::format("pin strobe {:d}", level));
	if (level)
		pulses_.emplace_back(timeline_.now() + kLampDelay, kNever);
	else
		pulses_.back().second = timeline_.now();

	if (pulses_.size() > kPulsesKept)
		pulses_.pop_front();
	return {};
}

double StrobeLamp::share(TimePoint end, Duration exposure) const
{
	Duration lit{};
	for (auto pulse = pulses_.rbegin(); pulse != pulses_.rend() && pulse->second > end - exposure; ++pulse)
		lit += std::max(std::min(pulse->second, end) - std::max(pulse->first, end - exposure), Duration());
	return exposure > 0s ? lit / exposure : 0.0;
}

} /* namespace parcam::sim */
