/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The black level, measured on the optical black and held by the chip's offset */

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
	void processShort(Context &context, FrameContext &frame, const isp::Statistics &statistics, isp::Params &params,
			  ControlList &metadata) override;

private:
	void findLevel(Context &context, FrameContext &frame);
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

namespace {

/* The offset stays put while black is within this share of its target. */
constexpr double kOffsetTolerance = 0.15;
/* How far above its target a rise in gain takes black before the offset has answered. */
constexpr double kUsualExcursion = 1.4;

} /* namespace */

void BlackLevel::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["black_level"];

	if (const yaml::Node level = node["level"])
		tunedLevel_ = level.number(-0.1, 0.5, 0.0);
	useOpticalBlack_ = node["optical_black"].boolean(useOpticalBlack_);
	target_ = node["target"].number(0.01, 0.25, target_);
	whiteLevel_ = node["white_level"].number(0.55, 1.0, whiteLevel_);
	timeConstant_ = node["time_constant"].number(0.0, 60.0, toSeconds(timeConstant_)) * 1s;
}

int BlackLevel::configure([[maybe_unused]] Context &context, [[maybe_unused]] const Configuration &configuration)
{
	measured_.reset();
	return 0;
}

void BlackLevel::findLevel(Context &context, FrameContext &frame)
{
	const Configuration &configuration = context.configuration;
	const double maxValue = configuration.mode.format.maxValue();

	if (useOpticalBlack_ && frame.info.opticalBlack) {
		const double black = *frame.info.opticalBlack;
		frame.blackLevel = frame.info.channel ? black / maxValue : measure(frame, black, maxValue);
		steerOffset(context, frame);
	} else {
		const double nominal = configuration.laws().blackLevel(frame.info.settings.offset);
		frame.blackLevel = tunedLevel_.value_or(nominal / maxValue);
	}

	/* Light that leaks under the shield must not leave the picture without range. */
	frame.blackLevel = std::min(frame.blackLevel, 0.5);
}

void BlackLevel::prepare(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
			 isp::Params *params)
{
	const Configuration &configuration = context.configuration;
	params->blackLevel = static_cast<float>(frame.blackLevel);

	/* Where black is steered, white moves with it, or each new offset would change the picture's scale. */
	const auto [minOffset, maxOffset] = configuration.laws().offsetRange();
	const double span = minOffset == maxOffset ? 1.0 : whiteLevel_ - kUsualExcursion * target_;
	params->whiteLevel = static_cast<float>(
		std::min({ whiteLevel_, configuration.mode.whiteLevel, std::max(frame.blackLevel, 0.0) + span }));
}

/* Averages over frames, but only those with the same gain, offset and shutter: each moves black at once. */
double BlackLevel::measure(const FrameContext &frame, double opticalBlack, double maxValue)
{
	const sensor::Settings &settings = frame.info.settings;
	const double level = opticalBlack / maxValue;
	const bool comparable = measured_ && frame.info.conversionIsSure() && settings.gain == measuredWith_.gain &&
				settings.offset == measuredWith_.offset && settings.shutter == measuredWith_.shutter;

	/* A plain mean at first, so that the first frame's noise does not linger. */
	measuredFrames_ = comparable ? measuredFrames_ + 1 : 1;
	const double share = std::max(1.0 / measuredFrames_, glide(frame.elapsed, timeConstant_));

	measured_ = std::lerp(measured_.value_or(level), level, share);
	measuredWith_ = settings;
	return *measured_;
}

void BlackLevel::steerOffset(Context &context, const FrameContext &frame) const
{
	const sensor::Laws &laws = context.configuration.laws();
	const auto [min, max] = laws.offsetRange();
	if (min == max || std::abs(target_ - frame.blackLevel) < kOffsetTolerance * target_)
		return;

	/* A frame with the wrong gain on its label would teach a wrong offset. Black that is too low cannot wait. */
	if (!frame.info.conversionIsSure() && frame.blackLevel > target_ / 2)
		return;

	const double maxValue = context.configuration.mode.format.maxValue();
	context.lasting.offset.learn(laws, frame.info.settings, frame.blackLevel * maxValue, target_ * maxValue);
}

void BlackLevel::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
			 [[maybe_unused]] const isp::Statistics *statistics, ControlList &metadata)
{
	findLevel(context, frame);

	/* libcamera shifts samples up to 16 bits. Its DNG writer truncates, so round first. */
	const RawFormat &format = context.configuration.mode.format;
	const auto code = static_cast<int32_t>(std::lround(std::max(frame.blackLevel, 0.0) * format.maxValue()));
	const int32_t level = code << (16 - format.bitDepth);

	metadata.set(controls::SensorBlackLevels, { level, level, level, level });
}

void BlackLevel::processShort(Context &context, FrameContext &frame, const isp::Statistics &statistics,
			      [[maybe_unused]] isp::Params &params, ControlList &metadata)
{
	process(context, 0, frame, &statistics, metadata);
}

PARCAM_ALGORITHM(black_level, BlackLevel)

} /* namespace parcam::ipa */
