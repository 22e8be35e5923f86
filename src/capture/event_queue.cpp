/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Puts what a kernel driver reports into the order and numbering that Receiver promises */

#include "parcam/capture/event_queue.h"

#include <algorithm>

namespace parcam::capture {

namespace {

/* The kernel stamps an event in the interrupt handler, a little after the edge. */
constexpr Duration kHalfInterruptLatency = 15us;

/* Added to the numbers after a gap of unknown length. It is more than any setting's delay. */
constexpr uint32_t kUnseenFrames = 4;

} /* namespace */

EventQueue::EventQueue(const ReceiverFormat &format, StartDelay delay, unsigned int addedLines)
	: format_(format), delay_(delay), addedLines_(addedLines),
	  readout_(format.readoutDuration + addedLines * format.lineDuration)
{
}

void EventQueue::rewind(TimePoint now)
{
	const bool running = wasRunning_ || origin_;

	*this = EventQueue(format_, delay_, addedLines_);
	rewoundAt_ = now;
	wasRunning_ = running;
}

void EventQueue::frameSync(uint32_t sequence, TimePoint time)
{
	origin_ = origin_.value_or(sequence);

	/* Drivers that count at a frame's end repeat the number of one that never ended. */
	if (std::exchange(lastSync_, sequence) == sequence) {
		*origin_ -= 1;
		nextToEnd_ = sequence - *origin_;
	}

	const uint32_t number = sequence - *origin_;
	if (static_cast<int32_t>(number - nextToStart_) < 0)
		return;

	starts_.push(delay_.correct({ number, time - kHalfInterruptLatency, kHalfInterruptLatency }, format_));
	nextToStart_ = number + 1;
}

/* Some drivers count only the frames that they had a buffer for. */
void EventQueue::countUnseenFrames(const Filled &frame)
{
	const std::optional<TimePoint> last = std::exchange(lastTimestamp_, frame.timestamp);

	if (!lastSync_ && frame.afterUnderrun && last && frame.sequence - *origin_ == nextToEnd_ &&
	    frame.timestamp - *last > 1.5 * readout_)
		*origin_ -= kUnseenFrames;
}

/* A frame's start is the stamp of the buffer before it. Without that buffer, the frame counts as lost. */
bool EventQueue::filledAtNextStart(const Filled &frame)
{
	/* If frames had come before the rewind, the driver was still holding the last of them. */
	origin_ = origin_.value_or(frame.sequence + (wasRunning_ ? 1 : 0));

	const bool timed = lastSync_ == frame.sequence;
	if (timed)
		ends_.push({ frame.sequence - *origin_, frame.buffer });

	frameSync(frame.sequence + 1, frame.timestamp);
	return timed;
}

bool EventQueue::filled(const Filled &frame)
{
	if (frame.stamp == Stamp::NextStart)
		return filledAtNextStart(frame);
	if (frame.timestamp < rewoundAt_)
		return false;

	origin_ = origin_.value_or(frame.sequence);
	countUnseenFrames(frame);

	const uint32_t number = frame.sequence - *origin_;
	if (static_cast<int32_t>(number - nextToEnd_) < 0)
		return false;

	FrameEnd &end = ends_.push({ number, frame.buffer });
	if (number >= nextToStart_) {
		end.start = frame.stamp == Stamp::Start ? delay_.correct({ number, frame.timestamp }, format_)
							: FrameStart{ number, frame.timestamp - readout_ };
		nextToStart_ = number + 1;
	}

	nextToEnd_ = number + 1;
	return true;
}

Event EventQueue::take()
{
	if (!starts_.empty() && (ends_.empty() || starts_.front().sequence <= ends_.front().sequence))
		return starts_.popFront();
	return ends_.empty() ? Event() : ends_.popFront();
}

} /* namespace parcam::capture */
