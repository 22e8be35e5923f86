/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The device that captures a sensor's pixel bus */

#pragma once

#include <optional>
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
	Duration lineDuration{};
	/* From a frame's start to the picture's first row. */
	Duration firstRowDelay{};
	/* If the board makes high line pulses: the clock edge, from 1 after each rise, at which the window begins. */
	std::optional<unsigned int> windowClock{};
};

/* How long after the end of the frame pulse a receiver reports the frame's start, in lines. */
struct StartDelay {
	/* A CSI-2 bridge may wait for the first line with data. */
	static const StartDelay kThroughBridge;

	/* The start of the frame that the receiver reported at that time. */
	FrameStart correct(const FrameStart &reported, const ReceiverFormat &format) const
	{
		const double lines = format.raster.pulseLines + (least + most) / 2.0;
		return { reported.sequence, reported.time - lines * format.lineDuration,
			 reported.uncertainty + (most - least) / 2.0 * format.lineDuration };
	}

	double least = 0.0;
	double most = 0.0;
};

inline constexpr StartDelay StartDelay::kThroughBridge{ 0.0, 6.0 };

/* The window that a receiver has agreed to, and how it stores it. */
struct Storage {
	/* At least that of stored(). The lines past the raster's may never be written. */
	Size size;
	/* If this is more than the raster's, it holds all of the chip's data lines. */
	unsigned int bitDepth = 8;
	/*
	 * As CSI-2 sends them: the top eight bits of 4 or 2 samples, then a byte of the
	 * rest. Otherwise samples are uint8_t at 8 bits, and right-justified uint16_t above.
	 */
	bool packed = false;
	size_t stride = 0;
	/* Logic before the receiver has read the sync codes, and passes neither them nor anything blank. */
	bool payloadOnly = false;
	/* The driver hands a buffer back only when the next frame starts. */
	bool heldUntilNextStart = false;

	/* What is left of a chip's raster in the buffers. */
	constexpr Raster stored(Raster raster) const
	{
		if (payloadOnly) {
			raster.framing = Framing::Plain;
			raster.size = raster.payload;
		}
		return raster;
	}

	constexpr size_t bytesFor(size_t samples) const
	{
		if (!packed || bitDepth == 8)
			return samples * (bitDepth > 8 ? 2 : 1);

		const unsigned int group = 8 / (bitDepth - 8);
		return (samples + group - 1) / group * (group + 1);
	}
};

/* A captured raster. */
struct RasterBuffer {
	unsigned int index = 0;
	/* As many bytes as arrived: a short frame is short. Read them only after Receiver::fetch(). */
	std::span<const uint8_t> data;
	Storage storage;
};

struct FrameEnd {
	uint32_t sequence = 0;
	/* None if no buffer was free, or the receiver knows the frame to be damaged. */
	std::optional<RasterBuffer> buffer;
	/* The start that the buffer's timestamp implies, if no event has reported it. */
	std::optional<FrameStart> start{};
};

/* Nothing happened before the deadline, or wake() was called. */
using NoEvent = std::monostate;
using Event = std::variant<NoEvent, FrameStart, FrameEnd>;

/*
 * It counts frame pulses, so a sensor's blank sub-frames are frames here, unless
 * it stores the payload only. One thread makes all calls, except for wake() and fetch().
 */
class Receiver
{
public:
	/*
	 * Buffer indices are below this. A busy ISP holds two and a third is being
	 * deframed, while the receiver fills one and must already have the next.
	 * The sixth saves a frame when any of those comes back late.
	 */
	static constexpr unsigned int kBufferCount = 6;

	virtual ~Receiver() = default;

	virtual Status start(const ReceiverFormat &format) = 0;
	/* Valid from start() to stop(). */
	virtual Storage storage() const = 0;
	/* Takes back every buffer. */
	virtual void stop() = 0;

	/* Forgets what a free-running sensor has sent so far. The next frame is number 0. */
	virtual Status rewind() { return {}; }

	/* The deadline is on the board's timebase. */
	virtual Result<Event> wait(TimePoint deadline) = 0;
	/* Ends the wait under way, or else the next one. Any thread may call it. */
	virtual void wake() = 0;

	/*
	 * Makes a buffer's bytes valid and cheap to read, by cache upkeep or by a
	 * copy, and finds out how many arrived. That takes a while, so another
	 * thread may do it, once, while the buffer is held.
	 */
	virtual RasterBuffer fetch(const RasterBuffer &buffer) { return buffer; }
	/* A frame's buffer is the caller's until this. */
	virtual void release(unsigned int index) = 0;
};

} /* namespace parcam::capture */
