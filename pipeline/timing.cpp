/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's frame rate and timestamps, where an application's differ from the sensor's */

#include "pipeline/timing.h"

#include <algorithm>
#include <cmath>

#include <libcamera/control_ids.h>

#include "parcam/base/timebase.h"
#include "parcam/sequencing/pacer.h"

namespace parcam::pipeline {

void Timing::start(std::shared_ptr<const sensor::Laws> laws)
{
	laws_ = std::move(laws);
	firstQueued_.reset();
	intervals_.clear();
}

void Timing::queue(uint32_t request, const libcamera::ControlList &controls)
{
	if (!firstQueued_)
		firstQueued_ = systemTimebase().now();

	takeLimits(controls);
	intervals_[request] = std::clamp<Duration>(limits_.min, 0s, sequencing::Pacer::kLongestInterval);
}

void Timing::takeLimits(const libcamera::ControlList &controls)
{
	if (const auto limits = controls.get(libcamera::controls::FrameDurationLimits))
		limits_ = { static_cast<double>((*limits)[0]) * 1us, static_cast<double>((*limits)[1]) * 1us };
}

sequencing::Plan Timing::paced(sequencing::Plan plan) const
{
	for (sequencing::Target &target : plan.targets) {
		if (const auto found = intervals_.find(target.request); found != intervals_.end())
			target.interval = found->second;
	}
	return plan;
}

void Timing::report(uint32_t request, sequencing::FrameInfo &frame, libcamera::ControlList &metadata)
{
	namespace controls = libcamera::controls;

	/*
	 * No frame may be older than the first request, since GStreamer subtracts the time at which
	 * it began, without a sign. That could happen on a timebase that lags behind the system's.
	 */
	const TimePoint earliest = frame.edge.value_or(frame.start);
	if (firstQueued_)
		lead_ = std::max(lead_, Duration(std::ceil((*firstQueued_ - earliest).count())));
	frame.start += lead_;
	if (frame.edge)
		*frame.edge += lead_;

	const auto entry = intervals_.extract(request);
	if (!entry || !sequencing::Pacer::leavesOut(*laws_, frame.settings.frame, entry.mapped()))
		return;

	const int64_t interval = std::llround(toMicroseconds(entry.mapped()));
	const auto limits = metadata.get(controls::FrameDurationLimits);
	const int64_t longest = std::max(interval, limits ? (*limits)[1] : 0);

	metadata.set(controls::FrameDuration, interval);
	metadata.set(controls::FrameDurationLimits, { interval, longest });
}

} /* namespace parcam::pipeline */
