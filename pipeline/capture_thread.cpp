/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a sequencer, so that bus writes never wait for the application */

#include "pipeline/capture_thread.h"

namespace parcam::pipeline {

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
	const Status started = sequencer_.start();
	begun_.set_value(started);

	while (started) {
		const Result<std::optional<Capture>> capture = sequencer_.next();
		if (!capture)
			failed.emit(capture.error());
		if (!capture || !*capture)
			break;

		captured.emit(**capture);
	}

	/* Stopping frees the receiver's buffers, which the ISP may still be reading. */
	ending_.get_future().wait();
	sequencer_.stop();
}

} /* namespace parcam::pipeline */
