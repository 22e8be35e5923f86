/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a camera's raw frames come from: a live sensor, or a clip */

#pragma once

#include <memory>

#include "parcam/board/board.h"
#include "parcam/sequencing/mailbox.h"

namespace parcam::sequencing {

/* A frame, with its label. The rows are valid until the buffer is released. */
struct Capture {
	/* None for a frame that is only to be metered. */
	std::optional<uint32_t> request;
	FrameInfo info;
	RawRows rows;
	unsigned int buffer = 0;
	/* How long a replay has waited for its application in all. The label keeps the clip's own time. */
	Duration paused{};
	/* The time since the frame before, where it is not the label's frame length. */
	std::optional<Duration> period{};
};

/* One thread makes all calls. Others use the mailbox, through which the plan comes and the buffers return. */
class FrameSource
{
public:
	/* The camera is open, and outlives the source. */
	static std::unique_ptr<FrameSource> create(const board::Camera &camera, const sensor::Mode &mode);

	virtual ~FrameSource() = default;

	virtual Mailbox &mailbox() = 0;
	/* Whether a thread that wakes late costs frames. */
	virtual bool hasDeadlines() const = 0;

	virtual Status start() = 0;
	/* Runs until a frame is captured, or until an interrupt. An error ends the stream. */
	virtual Result<std::optional<Capture>> next() = 0;
	/* Frees the buffers. */
	virtual void stop() = 0;
};

} /* namespace parcam::sequencing */
