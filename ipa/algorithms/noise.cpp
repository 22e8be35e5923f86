/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sensor's noise at the frame's gain */

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Noise final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;

private:
	double darkSignal(const Context &context, const FrameContext &frame) const;

	NoiseProfile profile_;
	/* For each second, at unity gain. */
	double dark_ = 0.0;
};

namespace {

/* A black level that rises faster than this each second has another cause. */
constexpr double kMostDarkCurrent = 0.05;

} /* namespace */

void Noise::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["noise"];
	const double shot = node["shot"].number(0.0, 0.1, profile_.shot);
	const double read = node["read"].number(0.0, 0.25, profile_.read);
	const double floor = node["floor"].number(0.0, 0.25, profile_.floor);
	const double dark = node["dark"].number(0.0, 1.0, dark_);

	if (node["enabled"].boolean(true)) {
		profile_ = { shot, read, floor };
		dark_ = dark;
	}
}

int Noise::configure(Context &context, const Configuration &configuration)
{
	context.active.noise = profile_;
	context.active.noise.step = 1.0 / configuration.mode.format.maxValue();
	return 0;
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
	frame.noise = context.active.noise.at(frame.sensorGain, darkSignal(context, frame));
	params->noise = frame.noise;

	const double grey = kMidGrey / frame.digitalGain;
	frame.greyNoise = std::sqrt(frame.noise.variance(grey)) / grey;
}

PARCAM_ALGORITHM(noise, Noise)

} /* namespace parcam::ipa */
