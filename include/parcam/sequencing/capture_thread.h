/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a frame source, so that bus writes and file reads never wait for the application */

#pragma once

#include <future>

#include <libcamera/base/signal.h>
#include <libcamera/base/thread.h>

#include "parcam/sequencing/frame_source.h"

namespace parcam::sequencing {

class CaptureThread final : private libcamera::Thread
{
public:
	explicit CaptureThread(std::unique_ptr<FrameSource> source)
		: Thread("ParcamCapture"), source_(std::move(source))
	{
	}

	/* Stops the source. Until then the rows of every capture stay valid. */
	~CaptureThread() override;

	Status begin();
	Mailbox &mailbox() { return source_->mailbox(); }

	/* Emitted in the capture thread. Nothing follows a failure. */
	libcamera::Signal<Capture> captured;
	libcamera::Signal<Error> failed;

private:
	void run() override;

	const std::unique_ptr<FrameSource> source_;
	/* libcamera would wait for ever for a thread that could not be made. */
	bool running_ = false;
	std::promise<Status> begun_;
	std::promise<void> ending_;
};

} /* namespace parcam::sequencing */
