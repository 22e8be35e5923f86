/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a camera's raw frames come from: a live sensor, or a clip */

#include "parcam/sequencing/frame_source.h"

#include "parcam/sequencing/recovery.h"
#include "parcam/sequencing/sequencer.h"

#include "replay_source.h"

namespace parcam::sequencing {

namespace {

/* The sequencer, with its faults mended as far as resets can. */
class LiveSource final : public FrameSource
{
public:
	LiveSource(const board::Camera &camera, const sensor::Mode &mode)
		: sequencer_(camera, mode), recovery_(sequencer_, camera), realBoard_(!camera.simulated)
	{
	}

	Mailbox &mailbox() override { return sequencer_.mailbox(); }
	bool hasDeadlines() const override { return realBoard_; }
	Status start() override { return sequencer_.start(); }
	void stop() override { sequencer_.stop(); }

	Result<std::optional<Capture>> next() override
	{
		Result<std::optional<Capture>> capture = sequencer_.next();
		for (; !capture; capture = sequencer_.next())
			PARCAM_TRY(recovery_.recover(capture.error()));

		if (*capture && (*capture)->request)
			recovery_.frameDelivered();
		return capture;
	}

private:
	Sequencer sequencer_;
	Recovery recovery_;
	const bool realBoard_;
};

} /* namespace */

std::unique_ptr<FrameSource> FrameSource::create(const board::Camera &camera, const sensor::Mode &mode)
{
	if (camera.clip)
		return std::make_unique<ReplaySource>(camera, mode);
	return std::make_unique<LiveSource>(camera, mode);
}

} /* namespace parcam::sequencing */
