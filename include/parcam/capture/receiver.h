/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The device that captures a sensor's pixel bus */

#pragma once

#include <span>
#include <stdint.h>
#include <variant>

#include "parcam/base/raw.h"
#include "parcam/base/result.h"
#include "parcam/base/timebase.h"

namespace parcam::capture {

struct ReceiverFormat {
	Raster raster;
	Cfa cfa = Cfa::Mono;
	Frequency pixelRate;
	/* From a frame's start to the end of its raster. */
	Duration readoutDuration{};
	/* Whether lend() will be called. */
	bool borrows = false;
};

/* A request's own memory, which a raster could be captured straight into. */
struct Loan {
	/* Rises from request to request. */
	uint32_t request = 0;
	/* Negative if the request has none to lend. */
	int dmaBuf = -1;
	std::span<uint8_t> memory;
	size_t stride = 0;
};

/* A captured raster. Samples are uint8_t at 8 bits, and right-justified uint16_t above. */
struct RasterBuffer {
	unsigned int index = 0;
	/* As many bytes as arrived: a short frame is short. */
	std::span<const uint8_t> data;
	size_t stride = 0;
};

struct FrameEnd {
	uint32_t sequence = 0;
	/* None if no buffer was free, or the receiver knows the frame to be damaged. */
	std::optional<RasterBuffer> buffer;
};

/* Nothing happened before the deadline, or wake() was called. */
using NoEvent = std::monostate;
using Event = std::variant<NoEvent, FrameStart, FrameEnd>;

/* One thread makes all calls, except for wake(). */
class Receiver
{
public:
	/* Buffer indices are below this. */
	static constexpr unsigned int kBufferCount = 4;

	virtual ~Receiver() = default;

	virtual Status start(const ReceiverFormat &format) = 0;
	/* Takes back every buffer. */
	virtual void stop() = 0;

	/* Forgets what a free-running sensor has sent so far. The next frame is number 0. */
	virtual Status rewind() { return {}; }
	/*
	 * The latest time for the next frame's start, as the sensor's driver sees it.
	 * A receiver without an interrupt for starts predicts them from this, and
	 * then reports each again, as measured, just before its frame's end.
	 */
	virtual void expect([[maybe_unused]] TimePoint latest) {}

	/* The deadline is on the board's timebase. */
	virtual Result<Event> wait(TimePoint deadline) = 0;
	/* Ends the wait under way, or else the next one. Any thread may call it. */
	virtual void wake() = 0;

	/* A frame's buffer is the caller's until this. */
	virtual void release(unsigned int index) = 0;

	/*
	 * Names the memory of every request that has no frame yet, in their order.
	 * A loan is taken once at most, and comes back no later than with the frame
	 * that would be its request's if none were skipped. So a request's frame is
	 * in its own memory, in a later request's, or in the receiver's.
	 */
	virtual void lend([[maybe_unused]] std::span<const Loan> loans) {}

	/* Whether time stands still between calls, and leaps ahead in wait(). */
	virtual bool onDemand() const { return false; }
};

} /* namespace parcam::capture */
