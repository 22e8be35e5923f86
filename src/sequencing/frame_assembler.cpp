/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a receiver's pulses and buffers to a sensor's frames */

#include "parcam/sequencing/frame_assembler.h"

#include <pthread.h>

namespace parcam::sequencing {

using capture::Receiver;

FrameAssembler::FrameAssembler(Receiver &receiver, const Raster &raster, const sensor::Driver *driver)
	: receiver_(receiver), expectsBlanks_(driver && !receiver.storage().payloadOnly),
	  subFrames_([this, driver](uint32_t sequence) { return expectsBlanks_ ? driver->pulsesIn(sequence) : 1; })
{
	for (unsigned int i = 0; i < Receiver::kBufferCount; i++)
		deframers_.emplace_back(raster);
	thread_ = std::thread([this] { run(); });
}

FrameAssembler::~FrameAssembler()
{
	{
		const std::scoped_lock lock(mutex_);
		ending_ = true;
	}
	changed_.notify_one();
	thread_.join();
}

Result<FrameAssembler::Event> FrameAssembler::wait(TimePoint deadline)
{
	if (const std::scoped_lock lock(mutex_); reported_ < deframed_)
		return report(job(reported_++));

	const Result<capture::Event> event = receiver_.wait(deadline);
	PARCAM_TRY(event);
	if (const auto *pulse = std::get_if<FrameStart>(&*event))
		return Event{ subFrames_.started(*pulse) };

	const auto *end = std::get_if<capture::FrameEnd>(&*event);
	if (!end)
		return Event{ .silent = true };

	queue(*end);
	return Event{ end->start ? subFrames_.started(*end->start) : std::nullopt, sensor::FrameClock::Source::Buffer };
}

void FrameAssembler::queue(const capture::FrameEnd &end)
{
	/* The last places are kept for frames with buffers. One without is lost anyway. */
	if (!end.buffer && backlog() + Receiver::kBufferCount >= jobs_.size())
		return;

	/* A healthy processor may still be finishing one frame. */
	job(queued_).arrival = { end.sequence, end.buffer, nullptr, {}, backlog() > 1 };
	{
		const std::scoped_lock lock(mutex_);
		queued_++;
	}
	changed_.notify_one();
}

FrameAssembler::Event FrameAssembler::report(Job &done)
{
	using enum capture::SubFrames::Content;
	Arrival &arrival = done.arrival;

	const bool blank = expectsBlanks_ && arrival.buffer && !arrival.frame && done.result.error().code == ENODATA;
	const auto ending = subFrames_.ended(arrival.sequence, arrival.frame ? Picture : (blank ? Blank : Unknown));
	if (!ending) {
		if (arrival.buffer)
			receiver_.release(arrival.buffer->index);
		return {};
	}

	arrival.sequence = ending->sequence;
	if (arrival.frame && !ending->trusted) {
		arrival.frame = nullptr;
		arrival.damage = "pictures come among sub-frames where none is due; check the sync lines";
	}
	return { .start = ending->lateStart, .arrival = arrival };
}

void FrameAssembler::deframe(Job &next)
{
	Arrival &arrival = next.arrival;
	if (!arrival.buffer) {
		arrival.damage = "the receiver loses every frame; check its clock edge and sync polarity";
		return;
	}

	arrival.buffer = receiver_.fetch(*arrival.buffer);
	next.result = deframers_[arrival.buffer->index].deframe(*arrival.buffer);
	arrival.frame = next.result ? &*next.result : nullptr;
	if (!arrival.frame)
		arrival.damage = next.result.error().message;
	else if (arrival.frame->damagedRows)
		arrival.damage = "lines arrive damaged; check the data lines and the clock edge";
}

void FrameAssembler::run()
{
	pthread_setname_np(pthread_self(), "ParcamDeframe");

	for (std::unique_lock lock(mutex_);; receiver_.wake()) {
		changed_.wait(lock, [this] { return ending_ || deframed_ < queued_; });
		if (ending_)
			return;

		lock.unlock();
		deframe(job(deframed_));
		lock.lock();
		deframed_++;
	}
}

} /* namespace parcam::sequencing */
