/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tone curve: the colour space's transfer function, and the user's taste */

#include <libipa/pwl.h>

#include "parcam/image/srgb.h"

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

namespace {

using TransferFunction = libcamera::ColorSpace::TransferFunction;

double encode(double linear, TransferFunction transfer)
{
	if (transfer == TransferFunction::Srgb)
		return image::toSrgb(linear);
	if (transfer == TransferFunction::Rec709)
		return linear < 0.018 ? 4.5 * linear : 1.099 * std::pow(linear, 0.45) - 0.099;
	return linear;
}

} /* namespace */

void Tone::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["tone"];
	enabled_ = node["enabled"].boolean(enabled_);

	std::vector<double> last{ -1.0, 0.0 };
	for (const yaml::Node &item : node["curve"].items()) {
		const std::vector<double> point = item.numbers(0.0, 1.0, 2);
		if (point.empty() || point[0] <= last[0] || point[1] < last[1]) {
			item.fail("expected [input, output], with inputs that rise and outputs that never fall");
			return;
		}

		look_.append(point[0], point[1]);
		last = point;
	}

	if (look_.size() == 1)
		node["curve"].fail("has one point; expected two or more");
}

int Tone::configure(Context &context, [[maybe_unused]] const Configuration &configuration)
{
	builtFor_.reset();
	if (!enabled_)
		return 0;

	const ToneControls defaults;
	context.controls[&controls::Brightness] = ControlInfo(-1.0F, 1.0F, defaults.brightness);
	context.controls[&controls::Contrast] = ControlInfo(0.0F, 4.0F, defaults.contrast);
	context.controls[&controls::Gamma] = ControlInfo(0.5F, 5.0F, defaults.gamma);
	return 0;
}

void Tone::queueRequest(Context &context, [[maybe_unused]] uint32_t request,
			[[maybe_unused]] FrameContext &frame, const ControlList &list)
{
	ToneControls &tone = context.active.controls.tone;
	takeControl(context, list, controls::Brightness, tone.brightness);
	takeControl(context, list, controls::Contrast, tone.contrast);
	takeControl(context, list, controls::Gamma, tone.gamma);
}

/* Adjusts sRGB values whatever the colour space, so that a picture looks the same in each. */
isp::Params::ToneCurve Tone::build(const ToneControls &wanted, TransferFunction transfer) const
{
	isp::Params::ToneCurve curve{};

	for (unsigned int i = 0; i < curve.size(); i++) {
		/* The default gamma stands for the transfer function itself. */
		const double linear = std::pow(isp::Params::toneInput(i), ToneControls().gamma / wanted.gamma);

		double value = image::toSrgb(linear);
		if (!look_.empty())
			value = look_.eval(look_.domain().clamp(value));
		value = (value - 0.5) * wanted.contrast + 0.5 + wanted.brightness;

		curve[i] = static_cast<float>(encode(image::toLinear(std::clamp(value, 0.0, 1.0)), transfer));
	}

	return curve;
}

void Tone::prepare(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		   isp::Params *params)
{
	if (builtFor_ != frame.controls.tone) {
		builtFor_ = frame.controls.tone;
		curve_ = enabled_ ? build(frame.controls.tone, context.configuration.colourSpace.transferFunction)
				  : isp::Params::linearTone();
	}

	params->tone = curve_;
}

void Tone::process([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		   [[maybe_unused]] const isp::Statistics *statistics, ControlList &metadata)
{
	metadata.set(controls::Brightness, frame.controls.tone.brightness);
	metadata.set(controls::Contrast, frame.controls.tone.contrast);
	metadata.set(controls::Gamma, frame.controls.tone.gamma);
}

PARCAM_ALGORITHM(tone, Tone)

} /* namespace parcam::ipa */
