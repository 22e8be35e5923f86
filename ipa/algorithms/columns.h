/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fixed pattern of the column amplifiers */

#pragma once

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Columns final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;

private:
	bool followGain_ = true;
	/* For the full picture's columns, and for the mode's. */
	Size size_;
	std::vector<double> tuned_;
	std::vector<double> offsets_;
};

} /* namespace parcam::ipa */
