/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Noise reduction, as strong as the frame needs */

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Denoise final : public Algorithm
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
	void processShort(Context &context, FrameContext &frame, const isp::Statistics &statistics, isp::Params &params,
			  ControlList &metadata) override;

private:
	bool enabled_ = true;
	sensor::WindowShift window_;
	/* Added to the frames' numbers. A jump makes the ISP drop its history. */
	uint32_t sequenceJumps_ = 0;
	double strength_ = 1.0;
	double coarse_ = 1.0;
	double frames_ = 16.0;
};

namespace {

namespace draft = controls::draft;

/* For each mode, the strengths of the ISP's two passes. The second meets less noise. */
constexpr std::array<std::pair<int32_t, std::array<double, 2>>, 4> kDenoiseModes{ {
	{ draft::NoiseReductionModeOff, { 0.0, 0.0 } },
	{ draft::NoiseReductionModeFast, { 1.0, 0.0 } },
	{ draft::NoiseReductionModeHighQuality, { 1.0, 0.5 } },
	{ draft::NoiseReductionModeMinimal, { 0.5, 0.0 } },
} };

/* At mid grey, that is less than the rounding to eight bits adds. The ISP then skips all three kinds. */
constexpr double kInvisibleNoise = 0.005;
constexpr sensor::Range<double> kFineDeviations{ 1.0, 2.9 };
constexpr double kChromaDeviations = 1.1;
constexpr double kLumaDeviations = 1.25;
/* A clean picture averages the tuned number of frames to this power. */
constexpr double kLeastHistory = 0.25;
constexpr double kNightHistory = 2.0;

/* From 0 to 1. Noise that cannot be seen is not worth any texture, so a clean frame is barely touched. */
double needFor(double greyNoise)
{
	constexpr sensor::Range<double> kNoise{ 0.01, 0.08 };

	return std::clamp(std::log(greyNoise / kNoise.min) / std::log(kNoise.max / kNoise.min), 0.0, 1.0);
}

} /* namespace */

void Denoise::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["denoise"];
	enabled_ = node["enabled"].boolean(enabled_);
	strength_ = node["strength"].number(0.0, 4.0, strength_);
	coarse_ = node["coarse"].number(0.0, 4.0, coarse_);
	frames_ = node["frames"].number(1.0, isp::TemporalDenoise::kMaxFrames, frames_);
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

void Denoise::prepare(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		      isp::Params *params)
{
	const int32_t mode = frame.controls.noiseReduction;
	const double need = needFor(frame.greyNoise);
	const double strength = frame.greyNoise > kInvisibleNoise ? strength_ : 0.0;
	const double deviations = strength * std::lerp(kFineDeviations.min, kFineDeviations.max, need);

	/* Picamera2 names no role for its stills, but asks for this. */
	params->use = mode == draft::NoiseReductionModeHighQuality ? isp::Use::Still : isp::Use::Video;

	for (const auto &[offered, passes] : kDenoiseModes) {
		if (offered == mode)
			params->denoise = { static_cast<float>(deviations * passes[0]),
					    static_cast<float>(deviations * passes[1]) };
	}

	/* Frames from either side of a move of the chip's window cannot be averaged. */
	constexpr uint32_t kJump = 1000;
	if (std::exchange(window_, frame.info.settings.window) != frame.info.settings.window)
		sequenceJumps_ += kJump;

	params->temporal = {};
	params->coarse = {};
	if (mode != draft::NoiseReductionModeFast && mode != draft::NoiseReductionModeHighQuality)
		return;

	const double coarse = strength * coarse_ * need;
	params->coarse = { .chroma = static_cast<float>(kChromaDeviations * coarse),
			   .luma = static_cast<float>(kLumaDeviations * coarse * need) };

	const RangeControls &range = frame.controls.exposure.range;
	const double frames = range.hdrMode == controls::HdrModeNight ? kNightHistory * frames_ : frames_;
	if (!context.configuration.still && strength > 0.0 && !range.unmerged())
		params->temporal = { .frames =
					     static_cast<float>(std::pow(frames, std::lerp(kLeastHistory, 1.0, need))),
				     .exposure = static_cast<float>(toSeconds(frame.exposure) * frame.sensorGain),
				     .sequence = frame.info.sequence + sequenceJumps_ };
}

void Denoise::process([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		      [[maybe_unused]] const isp::Statistics *statistics, ControlList &metadata)
{
	metadata.set(draft::NoiseReductionMode, frame.controls.noiseReduction);
}

void Denoise::processShort([[maybe_unused]] Context &context, FrameContext &frame,
			   [[maybe_unused]] const isp::Statistics &statistics, isp::Params &params,
			   [[maybe_unused]] ControlList &metadata)
{
	params.temporal.sequence = frame.info.sequence + sequenceJumps_;
}

PARCAM_ALGORITHM(denoise, Denoise)

} /* namespace parcam::ipa */
