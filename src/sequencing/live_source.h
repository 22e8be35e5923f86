/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sensor's frames. After a fault it brings the stream back, or gives up in bounded time */

#pragma once

#include "parcam/sequencing/sequencer.h"

namespace parcam::sequencing {

class LiveSource final : public FrameSource
{
public:
	LiveSource(const board::Camera &camera, const sensor::Mode &mode)
		: sequencer_(camera, mode, camera.timing), camera_(camera)
	{
	}

	Mailbox &mailbox() override { return sequencer_.mailbox(); }
	bool hasDeadlines() const override { return !camera_.simulated; }
	Status start() override { return sequencer_.start(); }
	Result<std::optional<Capture>> next() override;
	void stop() override { sequencer_.stop(); }

	/* Resets and reprograms the sensor. An error means that it is time to give up. */
	Status recover(const Error &fault);

private:
	/* Counts one more reset for this fault, or says why it is time to give up. */
	Status allowReset(const Error &fault);

	Sequencer sequencer_;
	const board::Camera &camera_;

	/* The faults since the last good frame. The same error after a reset is not counted again. */
	unsigned int faults_ = 0;
	TimePoint firstFault_{};

	/* Of the latest fault. */
	int faultCode_ = 0;
	TimePoint faultBegan_{};
	unsigned int attempts_ = 0;
};

} /* namespace parcam::sequencing */
