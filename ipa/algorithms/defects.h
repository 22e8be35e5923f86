/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Defective pixels: those that calibration found, and a switch for the rest */

#pragma once

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Defects final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;

private:
	using Pixel = isp::DefectList::Pixel;

	bool dynamic_ = true;
	Size size_;
	/* In the full picture, and in the mode's. */
	std::vector<Pixel> listed_;
	std::vector<Pixel> pixels_;
};

} /* namespace parcam::ipa */
