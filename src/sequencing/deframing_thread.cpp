/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads and deframes a receiver's buffers, away from the thread that times the writes */

#include "parcam/sequencing/deframing_thread.h"

#include <pthread.h>

namespace parcam::sequencing {

DeframingThread::DeframingThread(capture::Receiver &receiver, const Raster &raster)
	: receiver_(receiver)
{
	for (unsigned int i = 0; i < capture::Receiver::kBufferCount; i++)
		deframers_.emplace_back(raster);

	thread_ = std::thread([this] { run(); });
}

DeframingThread::~DeframingThread()
{
	{
		const std::scoped_lock lock(mutex_);
		ending_ = true;
	}
	changed_.notify_all();
	thread_.join();
}

void DeframingThread::queue(const capture::FrameEnd &end)
{
	{
		const std::scoped_lock lock(mutex_);
		waiting_.push_back(end);
	}
	changed_.notify_all();
}

std::optional<Arrival> DeframingThread::take()
{
	const std::scoped_lock lock(mutex_);
	if (done_.empty())
		return std::nullopt;

	Arrival arrival = std::move(done_.front());
	done_.pop_front();
	return arrival;
}

Arrival DeframingThread::deframe(const capture::FrameEnd &end)
{
	if (!end.buffer)
		return { end.sequence, std::nullopt,
			 error(EIO, "the receiver loses every frame; check its clock edge and sync polarity") };

	const unsigned int index = end.buffer->index;
	return { end.sequence, index, deframers_[index].deframe(receiver_.fetch(*end.buffer)) };
}

void DeframingThread::run()
{
	pthread_setname_np(pthread_self(), "ParcamDeframe");

	for (std::unique_lock lock(mutex_);;) {
		changed_.wait(lock, [this] { return ending_ || !waiting_.empty(); });
		if (ending_)
			return;

		const capture::FrameEnd end = waiting_.front();
		lock.unlock();
		Arrival arrival = deframe(end);
		lock.lock();

		done_.push_back(std::move(arrival));
		waiting_.pop_front();
		receiver_.wake();
	}
}

} /* namespace parcam::sequencing */
