/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a frame source, so that bus writes and file reads never wait for the application */

#include "parcam/sequencing/capture_thread.h"

#include <atomic>
#include <sched.h>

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
	std::future<Status> begun = begun_.get_future();
	start();
	running_ = true;
	return begun.get();
}

void CaptureThread::run()
{
	if (source_->hasDeadlines())
		tryRealTime();

	const Status started = catchShortage([this] { return source_->start(); });
	begun_.set_value(started);

	while (started) {
		const Result<std::optional<Capture>> capture = catchShortage([this] { return source_->next(); });
		if (!capture)
			failed.emit(capture.error());
		if (!capture || !*capture)
			break;
		captured.emit(**capture);
	}

	/* Stopping frees the source's buffers, which the ISP may still be reading. */
	ending_.get_future().wait();
	source_->stop();
}

} /* namespace parcam::sequencing */
