/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A clip's frames in their order, in a loop */

#pragma once

#include <deque>
#include <map>

#include "parcam/sequencing/frame_source.h"
#include "parcam/sequencing/pacer.h"

namespace parcam::sequencing {

/*
 * Unlike a sensor, it waits for a slow application and drops nothing. So the
 * algorithms see the same frames, at the same intervals, on every run.
 */
class ReplaySource final : public FrameSource
{
public:
	ReplaySource(const board::Camera &camera, const sensor::Mode &mode);

	Mailbox &mailbox() override { return mailbox_; }
	bool hasDeadlines() const override { return false; }

	Status start() override;
	Result<std::optional<Capture>> next() override;
	void stop() override;

private:
	struct Samples {
		replay::ClipFrame frame;
		std::vector<const uint8_t *> rows;
	};

	/* The label's time counts from the first frame. */
	struct LabelledFrame {
		std::shared_ptr<const Samples> samples;
		FrameInfo info;
	};

	bool readMail();
	std::shared_ptr<Samples> unusedSamples();
	void readAhead();
	Duration timeUntilDue();
	std::optional<Capture> deliver();

	const board::Camera &camera_;
	const sensor::Mode mode_;
	Mailbox mailbox_;
	Pacer pacer_{ *mode_.laws };

	Plan plan_;
	std::optional<uint32_t> lastServed_;

	/* Every frame is read into one of these, since fresh memory costs more than the reading. */
	std::vector<std::shared_ptr<Samples>> pool_;
	uint64_t framesRead_ = 0;
	LabelledFrame lastRead_;
	std::deque<LabelledFrame> ahead_;
	/* What stopped the reading. The frames before it are delivered first. */
	Status readStatus_;
	/* By request. */
	std::map<unsigned int, std::shared_ptr<const Samples>> held_;

	/* When the first request came. */
	std::optional<TimePoint> origin_;
	Duration paused_{};
};

} /* namespace parcam::sequencing */
