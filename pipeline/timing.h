/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's frame rate and timestamps, where an application's differ from the sensor's */

#pragma once

#include <map>
#include <memory>
#include <optional>

#include <libcamera/controls.h>

#include "parcam/sequencing/plan.h"

namespace parcam::pipeline {

/* The IPA keeps to the frame lengths that the sensor has. This class answers for longer ones. */
class Timing
{
public:
	/* FrameDurationLimits last until they are reset. Limits of 0 and 0 are none. */
	void takeLimits(const libcamera::ControlList &controls);
	void resetLimits() { limits_ = {}; }
	sensor::Range<Duration> limits() const { return limits_; }

	void start(std::shared_ptr<const sensor::Laws> laws);
	void queue(uint32_t request, const libcamera::ControlList &controls);

	/* Gives each target its request's interval. */
	sequencing::Plan paced(sequencing::Plan plan) const;
	/* Corrects a request's frame and the IPA's metadata for it. */
	void report(uint32_t request, sequencing::FrameInfo &frame, libcamera::ControlList &metadata);

private:
	std::shared_ptr<const sensor::Laws> laws_;
	sensor::Range<Duration> limits_{};
	std::map<uint32_t, Duration> intervals_;

	std::optional<TimePoint> firstQueued_;
	/* Added to timestamps. It never shrinks, so they never go back. */
	Duration lead_{};
};

} /* namespace parcam::pipeline */
