/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a frame source, so that bus writes and file reads never wait for the application */

#include "parcam/sequencing/capture_thread.h"

#include <sched.h>

namespace parcam::sequencing {

namespace {

/* Ahead of the ISP and the application, and behind audio and interrupt threads. */
void tryRealTime()
{
	sched_param priority = {};
	priority.sched_priority = sched_get_priority_min(SCHED_FIFO);

	/* Without the right to it, writes are only late more often. */
	sched_setscheduler(0, SCHED_FIFO | SCHED_RESET_ON_FORK, &priority);
}

} /* namespace */

CaptureThread::~CaptureThread()
{
	mailbox().interrupt();
	ending_.set_value();
	wait();
}

Status CaptureThread::begin()
{
	std::future<Status> begun = begun_.get_future();
	start();
	return begun.get();
}

void CaptureThread::run()
{
	if (source_->hasDeadlines())
		tryRealTime();

	const Status started = source_->start();
	begun_.set_value(started);

	while (started) {
		const Result<std::optional<Capture>> capture = source_->next();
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
