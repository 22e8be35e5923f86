/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a receiver's pulses and buffers to a sensor's frames */

#include "parcam/sequencing/intake.h"

#include <utility>

namespace parcam::sequencing {

Intake::Intake(capture::Receiver &receiver, const Raster &raster, const sensor::Driver &driver)
	: receiver_(receiver), subFrames_([&driver, unseen = receiver.storage().payloadOnly](uint32_t sequence) {
		  return unseen ? 1U : driver.pulsesIn(sequence);
	  }),
	  deframing_(receiver, raster)
{
}

Result<Intake::Event> Intake::wait(TimePoint deadline)
{
	quiet_ = false;
	if (pending_)
		return Event(*std::exchange(pending_, std::nullopt));
	if (std::optional<Arrival> arrival = deframing_.take())
		return arrived(std::move(*arrival));

	const Result<capture::Event> event = receiver_.wait(deadline);
	PARCAM_TRY(event);

	if (const auto *pulse = std::get_if<FrameStart>(&*event)) {
		if (const std::optional<FrameStart> start = subFrames_.started(*pulse))
			return Event(*start);
	} else if (const auto *end = std::get_if<capture::FrameEnd>(&*event)) {
		deframing_.queue(*end);
		/* A healthy processor may still be finishing the frame before. */
		beingDeframed_.push_back(beingDeframed_.size() > 1);
	} else {
		quiet_ = beingDeframed_.empty();
	}

	return Event();
}

Intake::Event Intake::arrived(Arrival arrival)
{
	using Content = capture::SubFrames::Content;

	arrival.behind = beingDeframed_.front();
	beingDeframed_.pop_front();

	Content content = Content::Picture;
	if (!arrival.frame)
		content = arrival.frame.error().code == ENODATA ? Content::Blank : Content::Unknown;

	const std::optional<capture::SubFrames::Ending> ending = subFrames_.ended(arrival.sequence, content);
	if (!ending) {
		if (arrival.buffer)
			receiver_.release(*arrival.buffer);
		return {};
	}

	arrival.sequence = ending->sequence;
	if (arrival.frame && !ending->trusted)
		arrival.frame = error(EIO, "pictures come among sub-frames where none is due; check the sync lines");

	if (!ending->lateStart)
		return arrival;

	pending_ = std::move(arrival);
	return *ending->lateStart;
}

} /* namespace parcam::sequencing */
