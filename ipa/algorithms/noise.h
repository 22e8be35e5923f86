/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sensor's noise at the frame's gain */

#pragma once

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Noise final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;

private:
	/* For a sensor that was never calibrated: 5000 electrons at full scale, and 2.5 of read noise. */
	double shot_ = 2e-4;
	double read_ = 5e-4;
	double floor_ = 0.0;
};

} /* namespace parcam::ipa */
