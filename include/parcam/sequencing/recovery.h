/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Brings a stream back after a fault, or gives up in bounded time */

#pragma once

#include "parcam/sequencing/sequencer.h"

namespace parcam::sequencing {

class Recovery
{
public:
	Recovery(Sequencer &sequencer, const board::Camera &camera)
		: sequencer_(sequencer), camera_(camera)
	{
	}

	/* Resets and reprograms the sensor. An error means that it is time to give up. */
	Status recover(const Error &fault);
	void frameDelivered();

private:
	/* Counts one more reset for this fault, or says why it is time to give up. */
	Status allowReset(const Error &fault);

	Sequencer &sequencer_;
	const board::Camera &camera_;

	/* Since the last good frame. One that comes back at once counts as the same. */
	unsigned int faults_ = 0;
	TimePoint firstFault_{};

	/* Of the latest. */
	int faultCode_ = 0;
	TimePoint faultBegan_{};
	unsigned int attempts_ = 0;
};

} /* namespace parcam::sequencing */
