/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a receiver's pulses and buffers to a sensor's frames */

#pragma once

#include <deque>
#include <variant>

#include "parcam/capture/sub_frames.h"
#include "parcam/sensor/driver.h"
#include "parcam/sequencing/deframing_thread.h"

namespace parcam::sequencing {

/*
 * Has each buffer deframed on another thread, so that its caller is free to
 * time writes, and leaves out the blank sub-frames of long exposures. So a
 * frame may arrive some time after the next has started.
 */
class Intake
{
public:
	using Event = std::variant<capture::NoEvent, FrameStart, Arrival>;

	/* For one stream: the receiver has started, and must not stop before this is destroyed. */
	Intake(capture::Receiver &receiver, const Raster &raster, const sensor::Driver &driver);

	/* As the receiver's, but that it may also return early with no event. */
	Result<Event> wait(TimePoint deadline);
	/* Whether the last wait heard nothing that could still become a frame. */
	bool quiet() const { return quiet_; }
	/* The frames that have ended, and that wait() has yet to report. */
	size_t backlog() const { return beingDeframed_.size(); }

private:
	Event arrived(Arrival arrival);

	capture::Receiver &receiver_;
	capture::SubFrames subFrames_;
	DeframingThread deframing_;
	/* Waits behind its own start. */
	std::optional<Arrival> pending_;
	/* One for each frame that is being deframed: whether it found a backlog. */
	std::deque<bool> beingDeframed_;
	bool quiet_ = true;
};

} /* namespace parcam::sequencing */
