/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour matrix, by colour temperature */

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

namespace {

using Matrix = libcamera::Matrix<float, 3, 3>;

constexpr float kMaxCoefficient = 8.0F;
constexpr ColourMatrix kIdentity{ 1, 0, 0, 0, 1, 0, 0, 0, 1 };

/* Linear light, between the two standards' primaries. Both have the white of D65. */
constexpr ColourMatrix kRec709ToSmpte170m{
	1.0654F, -0.0554F, -0.0100F,
	-0.0196F, 1.0364F, -0.0168F,
	0.0016F, 0.0044F, 0.9940F
};

/* Moves each colour towards or away from the grey of its Rec. 709 luminance. */
Matrix saturate(float saturation)
{
	constexpr ColourMatrix kGrey{
		0.2126F, 0.7152F, 0.0722F,
		0.2126F, 0.7152F, 0.0722F,
		0.2126F, 0.7152F, 0.0722F
	};
	return Matrix(kIdentity) * saturation + Matrix(kGrey) * (1.0F - saturation);
}

/* Weighs each colour by the light that its pixels have collected, which gives the grey with the least noise. */
ColourMatrix greyOfAllPixels(const WhiteBalance &balance)
{
	const double sum = 1.0 / balance.redGain + 2.0 + 1.0 / balance.blueGain;
	const auto red = static_cast<float>(1.0 / balance.redGain / sum);
	const auto blue = static_cast<float>(1.0 / balance.blueGain / sum);
	const float green = 1.0F - red - blue;
	return { red, green, blue, red, green, blue, red, green, blue };
}

ColourMatrix bounded(std::span<const float> values)
{
	ColourMatrix matrix{};
	std::ranges::transform(values, matrix.begin(), [](float value) {
		return std::isnan(value) ? 0.0F : std::clamp(value, -kMaxCoefficient, kMaxCoefficient);
	});
	return matrix;
}

} /* namespace */

void Ccm::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["ccm"];
	enabled_ = node["enabled"].boolean(enabled_);

	std::map<unsigned int, Matrix> matrices;
	for (const yaml::Node &item : node["matrices"].items()) {
		const auto kelvin =
			item["kelvin"].required("a colour temperature").integer<unsigned int>(1000, 20000, 0);
		const std::vector<double> values = item["matrix"]
							   .required("nine numbers, row by row")
							   .numbers(-kMaxCoefficient, kMaxCoefficient, 9);

		ColourMatrix matrix = kIdentity;
		std::ranges::copy(values, matrix.begin());
		if (!matrices.emplace(kelvin, matrix).second)
			item["kelvin"].fail("has a matrix already; keep one");
	}

	if (matrices.empty() || !enabled_)
		matrices = { { 0, Matrix(kIdentity) } };
	matrices_.setData(std::move(matrices));
}

int Ccm::configure(Context &context, const Configuration &configuration)
{
	if (configuration.mono())
		return 0;

	context.controls[&controls::Saturation] = ControlInfo(0.0F, 2.0F, ColourControls().saturation);
	/* PipeWire before 1.4.9 aborts on a default that is an array. */
	context.controls[&controls::ColourCorrectionMatrix] = ControlInfo(-kMaxCoefficient, kMaxCoefficient);
	return 0;
}

void Ccm::queueRequest(Context &context, [[maybe_unused]] uint32_t request,
		       [[maybe_unused]] FrameContext &frame, const ControlList &list)
{
	ColourControls &colour = context.active.controls.colour;
	takeControl(context, list, controls::Saturation, colour.saturation);

	const auto matrix = list.get(controls::ColourCorrectionMatrix);
	if (matrix && !colour.automatic)
		colour.matrix = bounded(*matrix);
	else if (colour.automatic || list.get(controls::ColourGains) || list.get(controls::ColourTemperature))
		colour.matrix.reset();
}

void Ccm::prepare(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		  isp::Params *params)
{
	const ColourControls &colour = frame.controls.colour;
	Matrix matrix = saturate(colour.saturation) * Matrix(frame.matrix);
	if (context.configuration.colourSpace.primaries == libcamera::ColorSpace::Primaries::Smpte170m)
		matrix = Matrix(kRec709ToSmpte170m) * matrix;

	params->colourMatrix = bounded(matrix.data());
}

void Ccm::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		  [[maybe_unused]] const isp::Statistics *statistics, ControlList &metadata)
{
	const ColourControls &colour = frame.controls.colour;
	frame.matrix = colour.matrix ? *colour.matrix
				     : bounded(matrices_.getInterpolated(std::lround(frame.balance.kelvin)).data());
	if (context.configuration.mono())
		return;

	if (frame.nightBalance)
		frame.matrix = greyOfAllPixels(frame.balance);

	metadata.set(controls::ColourCorrectionMatrix, frame.matrix);
	metadata.set(controls::Saturation, frame.controls.colour.saturation);
}

PARCAM_ALGORITHM(ccm, Ccm)

} /* namespace parcam::ipa */
