/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts what a kernel driver reports into the order and numbering that Receiver promises */

#pragma once

#include <optional>

#include "parcam/base/ring.h"
#include "parcam/capture/receiver.h"

namespace parcam::capture {

class EventQueue
{
public:
	/* When a driver stamps a buffer. */
	enum class Stamp : uint8_t {
		Start,
		End,
		/* It also hands the buffer back only then, so the stamp serves as a frame-start event. */
		NextStart,
	};

	struct Filled {
		/* The driver's own number. */
		uint32_t sequence = 0;
		TimePoint timestamp{};
		Stamp stamp = Stamp::End;
		/* Whether the driver had run out of buffers before it got this one. */
		bool afterUnderrun = false;
		std::optional<RasterBuffer> buffer;
	};

	/* The added lines are those past the raster's that the receiver waits for. */
	explicit EventQueue(const ReceiverFormat &format, StartDelay delay = {}, unsigned int addedLines = 0);

	/* The next frame to begin is number 0. */
	void rewind(TimePoint now);

	/* Of those that are pending together, give the frame starts first. */
	void frameSync(uint32_t sequence, TimePoint time);
	/* Returns false for a frame that began before the first, or at an unknown time. */
	bool filled(const Filled &frame);
	/* In the order in which they happened. */
	Event take();

private:
	void countUnseenFrames(const Filled &frame);
	bool filledAtNextStart(const Filled &frame);

	ReceiverFormat format_;
	StartDelay delay_;
	unsigned int addedLines_;
	Duration readout_;

	/* The driver's number for frame 0. */
	std::optional<uint32_t> origin_;
	TimePoint rewoundAt_{};
	/* Whether frames had come before that. */
	bool wasRunning_ = false;
	/* The driver's number in its last frame-start event, if it has given any. */
	std::optional<uint32_t> lastSync_;
	/* The first frame whose start has not been queued. */
	uint32_t nextToStart_ = 0;
	std::optional<TimePoint> lastTimestamp_;
	uint32_t nextToEnd_ = 0;

	/* More than a kernel driver queues, so that no buffer is dropped. */
	Ring<FrameStart, 64> starts_;
	Ring<FrameEnd, 64> ends_;
};

} /* namespace parcam::capture */
