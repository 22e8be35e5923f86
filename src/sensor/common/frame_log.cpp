/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When frames started and writes were made, and so what each frame was taken with */

#include "frame_log.h"

#include <algorithm>
#include <limits>

namespace parcam::sensor {

namespace {

/* Far more frames than can be under way at once. */
constexpr size_t kHistory = 32;

/* No frame is shorter than this part of the nominal period, even with a wrong clock. */
constexpr double kShortestPeriod = 0.6;

constexpr Duration kForever{ std::numeric_limits<double>::infinity() };

template<typename T>
void remember(std::deque<T> &history, const T &item)
{
	history.push_back(item);
	if (history.size() > kHistory)
		history.pop_front();
}

} /* namespace */

FrameLog::FrameLog(const Mode &mode, const Latch &latch)
	: laws_(mode.laws), line_(mode.lineDuration), readout_(mode.readoutDuration), latch_(latch)
{
}

void FrameLog::started(const FrameStart &start)
{
	/* A start that was predicted comes again once it is known. */
	if (!starts_.empty() && starts_.back().sequence == start.sequence)
		starts_.pop_back();
	/* It may have another number then, if a frame was lost before it. */
	if (!starts_.empty() && start.time - starts_.back().time < readout_ / 8)
		starts_.pop_back();

	remember(starts_, start);
}

void FrameLog::record(const Write &write)
{
	remember(writes_, write);
}

void FrameLog::spoilUpTo(TimePoint time)
{
	for (Write &write : writes_) {
		if (write.time.begin <= time)
			write.spoilsGain = write.spoilsShutter = true;
	}
}

void FrameLog::interrupt(const Interval &halt, TimePoint resume)
{
	/* A pause that is cut short by another has had no frame since it began. */
	const bool paused = halt.begin < pause_.resume && (starts_.empty() || starts_.back().time < pause_.halt.end);
	pause_ = { { paused ? pause_.halt.begin : halt.begin, halt.end }, resume };
}

Duration FrameLog::margin() const
{
	return line_ + (starts_.empty() ? Duration() : starts_.back().uncertainty);
}

const FrameLog::Write *FrameLog::gainSource(uint32_t sequence, Basis basis) const
{
	const Write *write = source(sequence, latch_.delays.gain, basis);
	return write && !write->spoilsGain ? write : nullptr;
}

const FrameLog::Write *FrameLog::shutterSource(uint32_t sequence, Basis basis) const
{
	const Write *write = source(sequence, latch_.delays.shutter, basis);
	return write && !write->spoilsShutter ? write : nullptr;
}

const FrameLog::Write *FrameLog::source(uint32_t sequence, unsigned int delay, Basis basis) const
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

Interval FrameLog::startOf(int64_t sequence, Basis basis) const
{
	if (sequence < 0)
		return { TimePoint(-kForever), TimePoint(-kForever) };

	const auto next = std::ranges::lower_bound(starts_, sequence, std::less<int64_t>(),
						   &FrameStart::sequence);
	if (next != starts_.end() && next->sequence == sequence)
		return { next->time - next->uncertainty, next->time + next->uncertainty };

	if (basis == Basis::Forecast && next == starts_.end()) {
		FrameStart frame = starts_.empty() ? FrameStart{ 0, pause_.resume, {} } : starts_.back();
		for (; frame.sequence < sequence; frame.sequence++)
			frame.time = startAfter(frame.time);
		return { frame.time, frame.time };
	}

	const Duration shortest = kShortestPeriod * laws_->frameDuration(laws_->frameRange().min);
	Interval bounds{ TimePoint(-kForever), TimePoint(kForever) };

	if (next != starts_.begin()) {
		const FrameStart &previous = *std::prev(next);
		bounds.begin = previous.time - previous.uncertainty + shortest * (sequence - previous.sequence);
	}
	if (next != starts_.end())
		bounds.end = next->time + next->uncertainty - shortest * (next->sequence - sequence);

	/* A restart can bring frames closer together than any period. */
	return { std::min(bounds.begin, bounds.end), std::max(bounds.begin, bounds.end) };
}

std::optional<Duration> FrameLog::periodAcrossRestart(uint32_t sequence) const
{
	const auto start = std::ranges::find(starts_, sequence, &FrameStart::sequence);
	if (start == starts_.end() || start == starts_.begin() || std::prev(start)->sequence + 1 != sequence)
		return std::nullopt;

	const Interval period{ std::prev(start)->time, start->time };
	const auto restarts = [&](const Write &write) { return write.restart && write.time.overlaps(period); };
	return std::ranges::any_of(writes_, restarts) ? std::optional(period.end - period.begin) : std::nullopt;
}

FrameCode FrameLog::frameFrom(TimePoint start) const
{
	FrameCode frame = laws_->frameRange().min;
	for (const Write &write : writes_) {
		if (write.time.end <= start + latch_.begin)
			frame = write.settings.frame;
	}

	return frame;
}

TimePoint FrameLog::startAfter(TimePoint start) const
{
	const TimePoint next = start + laws_->frameDuration(frameFrom(start));
	return start < pause_.halt.end && next >= pause_.halt.begin ? pause_.resume : next;
}

TimePoint FrameLog::nextStart() const
{
	if (starts_.empty() || starts_.back().time < pause_.halt.end)
		return pause_.resume;
	return startAfter(starts_.back().time);
}

std::optional<FrameStart> FrameLog::frameAt(TimePoint time) const
{
	if (starts_.empty() && time < pause_.resume)
		return std::nullopt;

	FrameStart frame = starts_.empty() ? FrameStart{ 0, pause_.resume, {} } : starts_.back();
	for (TimePoint next = startAfter(frame.time); next <= time; next = startAfter(next)) {
		frame.sequence++;
		frame.time = next;
	}

	return frame;
}

Interval FrameLog::nextLatch(TimePoint time) const
{
	const std::optional<FrameStart> frame = frameAt(time);

	TimePoint start = frame ? frame->time : pause_.resume;
	if (start + latch_.end + margin() <= time)
		start = startAfter(start);

	return { start + latch_.begin - margin(), start + latch_.end + margin() };
}

} /* namespace parcam::sensor */
