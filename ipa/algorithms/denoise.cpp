/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Noise reduction, as strong as the frame needs */

#include "ipa/algorithms/denoise.h"

namespace parcam::ipa {

namespace {

namespace draft = controls::draft;

/* For each mode, the strengths of the ISP's two passes. The second meets less noise. */
constexpr std::array<std::pair<int32_t, std::array<double, 2>>, 4> kDenoiseModes{ {
	{ draft::NoiseReductionModeOff, { 0.0, 0.0 } },
	{ draft::NoiseReductionModeFast, { 1.0, 0.0 } },
	{ draft::NoiseReductionModeHighQuality, { 1.0, 0.5 } },
	{ draft::NoiseReductionModeMinimal, { 0.5, 0.0 } },
} };

/* Noise that cannot be seen is not worth any texture, so a clean frame is barely touched. */
double deviationsFor(double greyNoise)
{
	constexpr sensor::Range<double> kNoise{ 0.01, 0.08 };
	constexpr sensor::Range<double> kDeviations{ 0.75, 2.25 };

	const double share = std::log(greyNoise / kNoise.min) / std::log(kNoise.max / kNoise.min);
	return std::lerp(kDeviations.min, kDeviations.max, std::clamp(share, 0.0, 1.0));
}

} /* namespace */

void Denoise::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["denoise"];
	enabled_ = node["enabled"].boolean(enabled_);
	strength_ = node["strength"].number(0.0, 4.0, strength_);
}

int Denoise::configure(Context &context, const Configuration &configuration)
{
	int32_t &mode = context.active.controls.noiseReduction;
	mode = configuration.still ? draft::NoiseReductionModeHighQuality : draft::NoiseReductionModeFast;
	if (!enabled_) {
		mode = draft::NoiseReductionModeOff;
		return 0;
	}

	context.controls[&draft::NoiseReductionMode] = ControlInfo(offerModes(kDenoiseModes).values(), mode);
	return 0;
}

void Denoise::queueRequest(Context &context, [[maybe_unused]] uint32_t request,
			   [[maybe_unused]] FrameContext &frame, const ControlList &list)
{
	takeControl(context, list, draft::NoiseReductionMode, context.active.controls.noiseReduction);
}

void Denoise::prepare([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request,
		      FrameContext &frame, isp::Params *params)
{
	const double deviations = strength_ * deviationsFor(frame.greyNoise);

	for (const auto &[mode, passes] : kDenoiseModes) {
		if (mode == frame.controls.noiseReduction)
			params->denoise = { static_cast<float>(deviations * passes[0]),
					    static_cast<float>(deviations * passes[1]) };
	}
}

void Denoise::process([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		      [[maybe_unused]] const isp::Statistics *statistics, ControlList &metadata)
{
	metadata.set(draft::NoiseReductionMode, frame.controls.noiseReduction);
}

} /* namespace parcam::ipa */
