/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a frame source, so that bus writes and file reads never wait for the application */

#include "parcam/sequencing/capture_thread.h"

#include <atomic>
#include <sched.h>
#include <string.h>
#include <sys/eventfd.h>

#include "parcam/base/resources.h"

#include "log.h"

namespace parcam::sequencing {

namespace {

/* Ahead of the ISP and the application, and behind audio and interrupt threads. */
void tryRealTime()
{
	sched_param priority = {};
	priority.sched_priority = sched_get_priority_min(SCHED_FIFO);

	static std::atomic_flag told;
	if (sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &priority) && !told.test_and_set())
		LOG(Parcam, Warning) << "No right to real-time priority, so a busy machine may drop frames. Join the "
					"group parcam and log in again, or give the service LimitRTPRIO=10";
}

} /* namespace */

CaptureThread::~CaptureThread()
{
	mailbox().interrupt();
	ending_.set_value();
	if (running_)
		wait();
}

Status CaptureThread::begin()
{
	ready_ = libcamera::UniqueFD(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK | EFD_SEMAPHORE));
	if (!ready_.isValid())
		return error(errno, "cannot make an eventfd: {}; raise the limit on open files", strerror(errno));

	std::future<Status> begun = begun_.get_future();
	start();
	running_ = true;
	return begun.get();
}

Result<std::optional<Capture>> CaptureThread::take()
{
	if (eventfd_t one = 0; eventfd_read(fd(), &one) != 0)
		return std::nullopt;

	const std::scoped_lock lock(mutex_);
	return *results_.popFront();
}

void CaptureThread::run()
{
	if (source_->hasDeadlines())
		tryRealTime();

	const Status started = catchShortage([this] { return source_->start(); });
	begun_.set_value(started);

	for (bool sound = !!started; sound;) {
		Result<std::optional<Capture>> result = catchShortage([this] { return source_->next(); });
		sound = !!result;
		if (sound && !*result)
			break;

		{
			const std::scoped_lock lock(mutex_);
			results_.push(std::move(result));
		}
		eventfd_write(fd(), 1);
	}

	/* Stopping frees the source's buffers, which the ISP may still be reading. */
	ending_.get_future().wait();
	source_->stop();
}

} /* namespace parcam::sequencing */
