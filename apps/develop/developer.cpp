/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A raw file through the camera's own algorithms and ISP */

#include "developer.h"

#include <algorithm>

#include "parcam/isp/isp.h"
#include "parcam/replay/clip.h"

#include "ipa/controller.h"

namespace parcam::develop {

namespace {

/* The algorithms see the picture as a stream of this many frames, a second apart. */
constexpr uint32_t kSettlingFrames = 4;

ipa::Configuration asCamera(const sensor::Recording &recording)
{
	const std::unique_ptr<sensor::Description> sensor = sensor::describe(recording);
	ipa::Configuration configuration = ipa::Configuration::of(*sensor, sensor->modes().front());
	configuration.still = true;
	return configuration;
}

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

	void render(const isp::Params &params)
	{
		const isp::OutputBuffer output{ { { picture.rgb.data(), size_t{ picture.size.width } * 3 } } };
		isp->render(rows, params, { &output, 1 });
	}

	std::unique_ptr<isp::Isp> isp;
	std::vector<const uint8_t *> rows;
	image::Image picture;
};

} /* namespace */

Size fullPicture(const std::string &model, Size shot)
{
	const std::unique_ptr<sensor::Description> sensor = sensor::describeDefault(model);
	return sensor ? sensor->fullPicture().size() : shot;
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
	const sensor::Recording recording = replay::recordingOf(raw);
	controller.configure(asCamera(recording));
	controller.start(controls);

	ColourGains used;
	const auto params = std::make_unique<isp::Params>();
	const auto statistics = std::make_unique<isp::Statistics>();
	for (uint32_t frame = 0; frame < kSettlingFrames; frame++) {
		controller.queueRequest(frame, controls);
		renderer->isp->meter(renderer->rows, *params, *statistics);

		libcamera::ControlList metadata(libcamera::controls::controls);
		controller.process(frame, { frame, TimePoint(frame * 1s), recording.first.codes(), raw.blackLevel },
				   *statistics, *params, metadata);
		if (const auto gains = metadata.get(libcamera::controls::ColourGains))
			used = { (*gains)[0], (*gains)[1] };
	}

	renderer->render(*params);
	return Rendering{ std::move(renderer->picture), used };
}

Result<image::Image> demosaic(const image::RawImage &raw)
{
	Result<Renderer> renderer = Renderer::create(raw);
	PARCAM_TRY(renderer);

	renderer->render(*std::make_unique<isp::Params>());
	return std::move(renderer->picture);
}

} /* namespace parcam::develop */
