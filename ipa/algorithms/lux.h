/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scene's illuminance */

#pragma once

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Lux final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	/* The lux-seconds that bring an average scene's green to full scale at unity gain. */
	std::optional<double> fullScale_;
};

} /* namespace parcam::ipa */
