/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sensor's noise at the frame's gain */

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Noise final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;

private:
	double darkSignal(const Context &context, const FrameContext &frame) const;

	/* For a sensor that was never calibrated: 5000 electrons at full scale, and 2.5 of read noise. */
	double shot_ = 2e-4;
	double read_ = 5e-4;
	double floor_ = 0.0;
	/* For each second, at unity gain. */
	double dark_ = 0.0;
};

namespace {

constexpr double kMidGrey = 0.18;
/* A black level that rises faster than this each second has another cause. */
constexpr double kMostDarkCurrent = 0.05;

} /* namespace */

void Noise::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["noise"];
	const double shot = node["shot"].number(0.0, 0.1, shot_);
	const double read = node["read"].number(0.0, 0.25, read_);
	const double floor = node["floor"].number(0.0, 0.25, floor_);
	const double dark = node["dark"].number(0.0, 1.0, dark_);

	if (node["enabled"].boolean(true)) {
		shot_ = shot;
		read_ = read;
		floor_ = floor;
		dark_ = dark;
	}
}

/* Black takes away the level that dark current adds, but its shot noise stays. */
double Noise::darkSignal(const Context &context, const FrameContext &frame) const
{
	const Configuration &configuration = context.configuration;
	const double exposure = toSeconds(frame.exposure) * frame.sensorGain;

	/* Black is steered on chips whose own errors of it grow with the gain. Those would pass for dark current. */
	const auto [minOffset, maxOffset] = configuration.laws().offsetRange();
	if (!frame.info.opticalBlack || minOffset != maxOffset)
		return dark_ * exposure;

	const double nominal = configuration.laws().blackLevel(frame.info.settings.offset);
	const double rise = (*frame.info.opticalBlack - nominal) / configuration.mode.format.maxValue();
	return std::max(std::min(rise, kMostDarkCurrent * exposure), dark_ * exposure);
}

void Noise::prepare(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		    isp::Params *params)
{
	/* A profile from a deeper mode knows nothing of this one's steps. */
	const double step = 1.0 / context.configuration.mode.format.maxValue();
	const double read = read_ * frame.sensorGain;
	const double shot = shot_ * frame.sensorGain;
	const double floor = read * read + floor_ * floor_ + shot * darkSignal(context, frame);

	frame.noise = { static_cast<float>(shot), static_cast<float>(std::max(floor, step * step / 12)) };
	params->noise = frame.noise;

	const double grey = kMidGrey / frame.digitalGain;
	frame.greyNoise = std::sqrt(frame.noise.variance(grey)) / grey;
}

PARCAM_ALGORITHM(noise, Noise)

} /* namespace parcam::ipa */
