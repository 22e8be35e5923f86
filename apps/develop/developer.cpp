/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A raw file through the camera's own algorithms and ISP */

#include "developer.h"

#include <algorithm>

#include "parcam/isp/isp.h"

#include "ipa/controller.h"

#include "fixed_laws.h"

namespace parcam::develop {

namespace {

/* The algorithms see the picture as a stream of this many frames, a second apart. */
constexpr uint32_t kSettlingFrames = 4;

ipa::Configuration asCamera(const image::RawImage &raw)
{
	ipa::Configuration configuration;
	configuration.still = true;
	configuration.mode.format = raw.format;
	configuration.mode.crop = { 0, 0, raw.format.size.width, raw.format.size.height };
	configuration.activeArea = configuration.mode.crop;
	configuration.mode.laws = std::make_shared<FixedLaws>(raw.exposure.value_or(10ms), raw.gain.value_or(1.0),
							      raw.blackLevel ? *raw.blackLevel : guessBlackLevel(raw));
	return configuration;
}

enum class Product : uint8_t {
	StatisticsOnly,
	Picture,
};

class Renderer
{
public:
	static Result<Renderer> create(const image::RawImage &raw)
	{
		Result<std::unique_ptr<isp::Isp>> isp =
			isp::Isp::create({ raw.format, {}, { { isp::Layout::Rgb, raw.format.size } } });
		PARCAM_TRY(isp);
		return Renderer{ std::move(*isp),
				 raw.rows(),
				 { raw.format.size, std::vector<uint8_t>(raw.format.size.area() * 3) } };
	}

	void render(const isp::Params &params, Product product)
	{
		isp::OutputBuffer output{};
		if (product == Product::Picture)
			output[0] = { picture.rgb.data(), size_t{ picture.size.width } * 3 };
		isp->process(rows, params, { &output, 1 }, *statistics);
	}

	std::unique_ptr<isp::Isp> isp;
	std::vector<const uint8_t *> rows;
	image::Image picture;
	std::unique_ptr<isp::Statistics> statistics = std::make_unique<isp::Statistics>();
};

} /* namespace */

bool isKnownSensor(std::string_view model)
{
	return std::ranges::count(sensor::sensorNames(), model);
}

Size fullPicture(const std::string &model, Size shot)
{
	if (!isKnownSensor(model))
		return shot;

	const auto description = sensor::describe(yaml::Document::parse("sensor: " + model, model)->root());
	const auto area = [](const sensor::Mode &mode) { return mode.format.size.area(); };
	return std::ranges::max_element(description->modes(), {}, area)->format.size;
}

/* The darkest colour of the darkest block, up to a usual pedestal. */
double guessBlackLevel(const image::RawImage &raw)
{
	constexpr unsigned int kBlock = 16;
	const Size size = raw.format.size;
	double darkest = (raw.format.maxValue() + 1) / 16.0;

	for (unsigned int top = 0; top + kBlock <= size.height; top += kBlock) {
		for (unsigned int left = 0; left + kBlock <= size.width; left += kBlock) {
			std::array<unsigned int, 4> sums{};
			for (unsigned int i = 0; i < kBlock * kBlock; i++)
				sums[(i / kBlock & 1) * 2 + (i & 1)] += raw.at(left + i % kBlock, top + i / kBlock);
			darkest = std::min(darkest, std::ranges::min(sums) / (kBlock * kBlock / 4.0));
		}
	}

	return darkest;
}

Result<Rendering> render(const image::RawImage &raw, const yaml::Document &tuning, const Adjustments &adjustments)
{
	const Result<std::unique_ptr<ipa::Controller>> created = ipa::Controller::create(tuning);
	PARCAM_TRY(created);
	Result<Renderer> renderer = Renderer::create(raw);
	PARCAM_TRY(renderer);

	libcamera::ControlList controls(libcamera::controls::controls);
	controls.set(libcamera::controls::ExposureValue, static_cast<float>(adjustments.exposureValue));
	if (const std::optional<ColourGains> &gains = adjustments.gains)
		controls.set(libcamera::controls::ColourGains,
			     { static_cast<float>(gains->red), static_cast<float>(gains->blue) });

	ipa::Controller &controller = **created;
	controller.configure(asCamera(raw));
	controller.start(controls);

	ColourGains used;
	const auto params = std::make_unique<isp::Params>();
	for (uint32_t frame = 0; frame <= kSettlingFrames; frame++) {
		controller.queueRequest(frame, controls);
		controller.prepare(frame, { frame, TimePoint(frame * 1s), {}, raw.blackLevel }, *params);
		if (raw.whiteLevel)
			params->whiteLevel =
				std::min<float>(params->whiteLevel, *raw.whiteLevel / raw.format.maxValue());

		renderer->render(*params, frame < kSettlingFrames ? Product::StatisticsOnly : Product::Picture);

		libcamera::ControlList metadata(libcamera::controls::controls);
		controller.process(frame, *renderer->statistics, metadata);
		if (const auto gains = metadata.get(libcamera::controls::ColourGains))
			used = { (*gains)[0], (*gains)[1] };
	}

	return Rendering{ std::move(renderer->picture), used };
}

Result<image::Image> demosaic(const image::RawImage &raw)
{
	Result<Renderer> renderer = Renderer::create(raw);
	PARCAM_TRY(renderer);

	renderer->render(*std::make_unique<isp::Params>(), Product::Picture);
	return std::move(renderer->picture);
}

} /* namespace parcam::develop */
