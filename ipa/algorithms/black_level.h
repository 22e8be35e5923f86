/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The black level, measured on the optical black and held by the chip's offset */

#pragma once

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class BlackLevel final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	double measure(const FrameContext &frame, double opticalBlack, double maxValue);
	void steerOffset(Context &context, const FrameContext &frame) const;

	/* Levels are fractions of the largest raw value. */
	std::optional<double> tunedLevel_;
	bool useOpticalBlack_ = true;
	double target_ = 0.0625;
	double whiteLevel_ = 1.0;
	Duration timeConstant_ = 1s;

	std::optional<double> measured_;
	double measuredFrames_ = 0;
	sensor::Settings measuredWith_;
};

} /* namespace parcam::ipa */
