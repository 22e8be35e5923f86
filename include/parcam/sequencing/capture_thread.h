/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a frame source, so that bus writes and file reads never wait for the application */

#pragma once

#include <future>

#include <libcamera/base/thread.h>
#include <libcamera/base/unique_fd.h>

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

	/* Readable while take() has something. A libcamera signal would allocate in the capture thread. */
	int fd() const { return ready_.get(); }
	/* The oldest capture, if any, without waiting. Nothing follows an error. */
	Result<std::optional<Capture>> take();

private:
	void run() override;

	const std::unique_ptr<FrameSource> source_;
	/* libcamera would wait for ever for a thread that could not be made. */
	bool running_ = false;
	std::promise<Status> begun_;
	std::promise<void> ending_;

	libcamera::UniqueFD ready_;
	std::mutex mutex_;
	/* A source hands out two captures at the most, and an error. */
	Ring<std::optional<Result<std::optional<Capture>>>, 4> results_;
};

} /* namespace parcam::sequencing */
