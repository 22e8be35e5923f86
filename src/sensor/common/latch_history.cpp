/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When writes were made, and so what the chip latched for each frame */

#include "latch_history.h"

#include <algorithm>
#include <limits>

namespace parcam::sensor {

namespace {

/* No frame is shorter than this part of the nominal period, even with a wrong clock. */
constexpr double kShortestPeriod = 0.6;

constexpr Duration kForever{ std::numeric_limits<double>::infinity() };

} /* namespace */

void LatchHistory::spoilUpTo(TimePoint time)
{
	for (Write &write : writes_) {
		if (write.time.begin <= time)
			write.spoilsGain = write.spoilsShutter = true;
	}
}

void LatchHistory::interrupt(const Interval &halt, TimePoint resume)
{
	/* A pause that is cut short by another has had no frame since it began. */
	const bool paused = halt.begin < pause_.resume && (!lastStart() || lastStart()->time < pause_.halt.end);
	pause_ = { { paused ? pause_.halt.begin : halt.begin, halt.end }, resume };
}

const LatchHistory::Write *LatchHistory::gainSource(uint32_t sequence, Basis basis) const
{
	const Write *write = source(sequence, latch_.delays.gain, basis);
	return write && !write->spoilsGain ? write : nullptr;
}

const LatchHistory::Write *LatchHistory::shutterSource(uint32_t sequence, Basis basis) const
{
	const Write *write = source(sequence, latch_.delays.shutter, basis);
	return write && !write->spoilsShutter ? write : nullptr;
}

const LatchHistory::Write *LatchHistory::source(uint32_t sequence, unsigned int delay, Basis basis) const
{
	const Interval start = startOf(sequence, basis);
	const Interval readout{ start.begin, start.end + readout_ };

	const Interval latchStart = startOf(int64_t{ sequence } - delay, basis);
	const Interval latch{ latchStart.begin + latch_.begin, latchStart.end + latch_.end };

	const Write *found = nullptr;
	for (const Write &write : writes_) {
		const int64_t firstSpoiling = int64_t{ sequence } - write.invalidFrames;
		if (write.restart && write.time.overlaps({ startOf(firstSpoiling, basis).begin, readout.end }))
			return nullptr;

		if (write.time.end < (write.restart ? readout.begin : latch.begin))
			found = &write;
		else if (write.time.overlaps(latch))
			found = nullptr;
	}

	return found;
}

Interval LatchHistory::startOf(int64_t sequence, Basis basis) const
{
	if (sequence < 0)
		return { TimePoint(-kForever), TimePoint(-kForever) };

	if (basis == Basis::Forecast && (!lastStart() || lastStart()->sequence < sequence)) {
		FrameStart frame = origin();
		for (; frame.sequence < sequence; frame.sequence++)
			frame.time = startAfter(frame.time);
		return { frame.time, frame.time };
	}

	const Duration shortest = kShortestPeriod * laws_->frameDuration(laws_->frameRange().min);
	Interval bounds{ TimePoint(-kForever), TimePoint(kForever) };

	for (const FrameClock::Frame &frame : clock_->frames()) {
		const auto &[number, time, uncertainty] = frame.widened;
		if (number == sequence)
			return { time - uncertainty, time + uncertainty };
		if (number > sequence) {
			bounds.end = time + uncertainty - shortest * (number - sequence);
			break;
		}
		bounds.begin = time - uncertainty + shortest * (sequence - number);
	}

	/* A restart can bring frames closer together than any period. */
	return { std::min(bounds.begin, bounds.end), std::max(bounds.begin, bounds.end) };
}

std::optional<Duration> LatchHistory::periodAcrossRestart(uint32_t sequence) const
{
	const FrameClock::Frame *before = clock_->find(sequence - 1);
	const FrameClock::Frame *frame = clock_->find(sequence);
	if (!before || !frame)
		return std::nullopt;

	const Interval period{ before->widened.time, frame->widened.time };
	const auto restarts = [&](const Write &write) { return write.restart && write.time.overlaps(period); };
	return std::ranges::any_of(writes_, restarts) ? std::optional(period.end - period.begin) : std::nullopt;
}

FrameCode LatchHistory::frameFrom(TimePoint start) const
{
	FrameCode frame = laws_->frameRange().min;
	for (const Write &write : writes_) {
		if (write.time.end <= start + latch_.begin)
			frame = write.settings.frame;
	}

	return frame;
}

TimePoint LatchHistory::startAfter(TimePoint start) const
{
	const TimePoint next = start + laws_->frameDuration(frameFrom(start));
	return start < pause_.halt.end && next >= pause_.halt.begin ? pause_.resume : next;
}

TimePoint LatchHistory::nextStart() const
{
	return !lastStart() || lastStart()->time < pause_.halt.end ? pause_.resume : startAfter(lastStart()->time);
}

std::optional<FrameStart> LatchHistory::frameAt(TimePoint time) const
{
	if (!lastStart() && time < pause_.resume)
		return std::nullopt;

	FrameStart frame = origin();
	for (TimePoint next = startAfter(frame.time); next <= time; next = startAfter(next)) {
		frame.sequence++;
		frame.time = next;
	}

	return frame;
}

Interval LatchHistory::nextLatch(TimePoint time) const
{
	const std::optional<FrameStart> frame = frameAt(time);

	TimePoint start = frame ? frame->time : pause_.resume;
	if (start + latch_.end + margin() <= time)
		start = startAfter(start);

	return { start + latch_.begin - margin(), start + latch_.end + margin() };
}

} /* namespace parcam::sensor */
