/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tone curve: the colour space's transfer function, and the user's taste */

#pragma once

#include <libipa/pwl.h>

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Tone final : public Algorithm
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
	isp::Params::ToneCurve build(const ToneControls &wanted,
				     libcamera::ColorSpace::TransferFunction transfer) const;

	bool enabled_ = true;
	/* From sRGB values to sRGB values. Empty is no change. */
	libcamera::ipa::Pwl look_;

	std::optional<ToneControls> builtFor_;
	isp::Params::ToneCurve curve_{};
};

} /* namespace parcam::ipa */
