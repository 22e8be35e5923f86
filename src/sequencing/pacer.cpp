/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frame rates below the sensor's own, by leaving frames out */

#include "parcam/sequencing/pacer.h"

#include <algorithm>

namespace parcam::sequencing {

bool Pacer::leavesOut(const sensor::Laws &laws, sensor::FrameCode length, Duration interval)
{
	/* Applications give whole microseconds. */
	const Duration wanted = interval - 1us;
	if (wanted <= laws.frameDuration(length))
		return false;

	return wanted > laws.frameDuration(laws.frameRange().max) ||
	       laws.frameDuration(length) < laws.frameDuration(laws.frameCode(wanted, sensor::Rounding::Down));
}

bool Pacer::take(const Candidate &frame)
{
	if (!lastSlot_ || !leavesOut(*laws_, frame.length, frame.interval)) {
		lastSlot_ = frame.start;
		return true;
	}

	const Duration period = laws_->frameDuration(frame.length);
	const TimePoint slot = *lastSlot_ + frame.interval;
	if (frame.start < slot - period / 2)
		return false;

	/* One lost frame is made up for. A pause of the application's must not end in a burst. */
	lastSlot_ = frame.start > slot + 1.5 * period ? frame.start : slot;
	return true;
}

} /* namespace parcam::sequencing */
