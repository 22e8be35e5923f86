/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sharpening, above the noise */

#pragma once

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Sharpen final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void queueRequest(Context &context, uint32_t request, FrameContext &frame,
			  const ControlList &list) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	bool enabled_ = true;
	double amount_ = 1.0;
	/* In standard deviations of the noise, and in output codes. */
	double threshold_ = 0.5;
	double overshoot_ = 3.0;
};

} /* namespace parcam::ipa */
