/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbers a sensor's frames among its frame pulses */

#pragma once

#include <functional>
#include <optional>

#include "parcam/base/ring.h"
#include "parcam/base/timebase.h"

namespace parcam::capture {

/*
 * In a long exposure the frame pulses go on, and a receiver delivers a buffer of
 * blanking for each. Which pulse begins a picture must be known at once, to time
 * the writes, so it is forecast. The buffers then confirm or correct that.
 */
class SubFrames
{
public:
	/* What a pulse's buffer turned out to hold. */
	enum class Content : uint8_t {
		Picture,
		Blank,
		Unknown,
	};

	struct Ending {
		uint32_t sequence = 0;
		/* The frame's start, if it was taken for a sub-frame's and has yet to be reported. */
		std::optional<FrameStart> lateStart;
		/* False if the sensor has shown that it latched something other than was thought. */
		bool trusted = true;
	};

	/* The function forecasts the pulses from a frame's start to the next one's. */
	explicit SubFrames(std::function<unsigned int(uint32_t)> pulsesIn)
		: pulsesIn_(std::move(pulsesIn))
	{
	}

	/* Both take the receiver's numbers and give the frame's, or nothing for a blank sub-frame. */
	std::optional<FrameStart> started(const FrameStart &pulse);
	std::optional<Ending> ended(uint32_t number, Content content);
	/* For when the next pulse is due but not yet reported: whether it begins a frame. */
	bool frameIsNext() { return beginsFrame(pulses_.empty() ? 0 : pulses_.back().start.sequence + 1); }

private:
	struct Pulse {
		FrameStart start;
		std::optional<uint32_t> frame;
	};

	bool beginsFrame(uint32_t number);

	std::function<unsigned int(uint32_t)> pulsesIn_;
	/* More than can start before their buffers have been looked at. */
	Ring<Pulse, 32> pulses_;
	/* The latest frame, and the pulse that began it. */
	uint32_t frame_ = 0;
	uint32_t framePulse_ = 0;
	/* A frame was blank, so nothing is forecast until a picture comes. */
	bool outOfStep_ = false;
};

} /* namespace parcam::capture */
