/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour matrix, by colour temperature */

#pragma once

#include <libcamera/internal/matrix.h>

#include <libipa/interpolator.h>

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Ccm final : public Algorithm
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
	using Matrix = libcamera::Matrix<float, 3, 3>;

	bool enabled_ = true;
	libcamera::ipa::Interpolator<Matrix> matrices_;
};

} /* namespace parcam::ipa */
