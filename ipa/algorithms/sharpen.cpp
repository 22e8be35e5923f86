/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sharpening, above the noise */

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

namespace {

constexpr float kMaxSharpness = 8.0F;
/* The slope of the sRGB curve at mid grey, in codes for a relative change. */
constexpr double kCodesAtGrey = 55.0;
/* Rounding to eight bits is noise too. */
constexpr double kLeastThreshold = 0.5;

} /* namespace */

void Sharpen::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["sharpen"];
	enabled_ = node["enabled"].boolean(enabled_);
	amount_ = node["amount"].number(0.0, isp::Sharpening::kMaxAmount, amount_);
	threshold_ = node["threshold"].number(0.0, 8.0, threshold_);
	overshoot_ = node["overshoot"].number(0.0, 64.0, overshoot_);
}

int Sharpen::configure(Context &context, [[maybe_unused]] const Configuration &configuration)
{
	float &sharpness = context.active.controls.sharpness;
	sharpness = enabled_ ? 1.0F : 0.0F;
	if (enabled_)
		context.controls[&controls::Sharpness] = ControlInfo(0.0F, kMaxSharpness, sharpness);
	return 0;
}

void Sharpen::queueRequest(Context &context, [[maybe_unused]] uint32_t request,
			   [[maybe_unused]] FrameContext &frame, const ControlList &list)
{
	takeControl(context, list, controls::Sharpness, context.active.controls.sharpness);
}

void Sharpen::prepare([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request,
		      FrameContext &frame, isp::Params *params)
{
	const double sharpness = frame.controls.sharpness;

	params->sharpening = {
		.amount = static_cast<float>(std::min<double>(amount_ * sharpness, isp::Sharpening::kMaxAmount)),
		.threshold = static_cast<float>(kLeastThreshold + threshold_ * kCodesAtGrey * frame.greyNoise),
		.overshoot = static_cast<float>(overshoot_ * sharpness),
	};
}

void Sharpen::process([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		      [[maybe_unused]] const isp::Statistics *statistics, ControlList &metadata)
{
	metadata.set(controls::Sharpness, frame.controls.sharpness);
}

PARCAM_ALGORITHM(sharpen, Sharpen)

} /* namespace parcam::ipa */
