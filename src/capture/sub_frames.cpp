/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Numbers a sensor's frames among its frame pulses */

#include "parcam/capture/sub_frames.h"

namespace parcam::capture {

/* The receiver may have lost whole frames on the way. */
bool SubFrames::beginsFrame(uint32_t number)
{
	while (!outOfStep_ && framePulse_ < number) {
		const uint32_t next = framePulse_ + std::max(pulsesIn_(frame_), 1U);
		if (next > number)
			break;
		framePulse_ = next;
		frame_++;
	}
	return framePulse_ == number;
}

std::optional<FrameStart> SubFrames::started(const FrameStart &pulse)
{
	const bool begins = beginsFrame(pulse.sequence);
	pulses_.push({ pulse, begins ? std::optional(frame_) : std::nullopt });
	return begins ? std::optional(FrameStart{ frame_, pulse.time, pulse.uncertainty }) : std::nullopt;
}

std::optional<SubFrames::Ending> SubFrames::ended(uint32_t number, Content content)
{
	const Pulse *pulse = std::ranges::find(pulses_, number, [](const Pulse &p) { return p.start.sequence; });
	if (pulse == pulses_.end())
		return std::nullopt;

	if (pulse->frame) {
		const Ending ending{ *pulse->frame, std::nullopt, !outOfStep_ };
		if (content != Content::Unknown)
			outOfStep_ = content == Content::Blank;
		return ending;
	}

	/* An unexpected picture becomes the next frame, unless a later pulse has taken that number already. */
	if (content != Content::Picture || number <= framePulse_)
		return std::nullopt;

	framePulse_ = number;
	frame_++;
	outOfStep_ = false;
	return Ending{ frame_, FrameStart{ frame_, pulse->start.time, pulse->start.uncertainty }, false };
}

} /* namespace parcam::capture */
