/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The flicker controls, and the probe for bands that stand still */

#pragma once

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/flicker_detector.h"

namespace parcam::ipa {

class Flicker final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void queueRequest(Context &context, uint32_t request, FrameContext &frame,
			  const ControlList &list) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	void probe(Context &context, const FrameContext &frame);

	FlickerDetector detector_;
	bool automatic_ = true;
	Duration probeInterval_ = 2s;

	bool probeWanted_ = false;
	unsigned int probeFramesLeft_ = 0;
	std::optional<TimePoint> lastProbe_;
};

} /* namespace parcam::ipa */
