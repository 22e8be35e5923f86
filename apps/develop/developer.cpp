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
	configuration.simulated = recording.simulated;
	return configuration;
}

template<typename Picture>
class Renderer
{
public:
	using Sample = typename decltype(Picture::rgb)::value_type;
	static constexpr isp::Layout kLayout = sizeof(Sample) == 1 ? isp::Layout::Rgb : isp::Layout::Rgb16;

	static Result<Renderer> create(const image::RawImage &raw)
	{
		Result<std::unique_ptr<isp::Isp>> isp =
			isp::Isp::create({ raw.format, {}, { { kLayout, raw.format.size } } });
		PARCAM_TRY(isp);
		return Renderer{ std::move(*isp),
				 raw.rows(),
				 { raw.format.size, std::vector<Sample>(raw.format.size.area() * 3) } };
	}

	void render(const isp::Params &params)
	{
		auto *bytes = reinterpret_cast<uint8_t *>(picture.rgb.data());
		const isp::OutputBuffer output{ { { bytes, sizeof(Sample) * picture.size.width * 3 } } };
		isp->render(rows, params, { &output, 1 });
	}

	std::unique_ptr<isp::Isp> isp;
	std::vector<const uint8_t *> rows;
	Picture picture;
};

} /* namespace */

Size fullPicture(const std::string &model, Size shot)
{
	const std::unique_ptr<sensor::Description> sensor = sensor::describeDefault(model);
	return sensor ? sensor->fullPicture().size() : shot;
}

template<typename Picture>
Result<Rendering<Picture>> render(const image::RawImage &raw, const yaml::Document &tuning,
				  const Adjustments &adjustments)
{
	const Result<std::unique_ptr<ipa::Controller>> created = ipa::Controller::create(tuning);
	PARCAM_TRY(created);
	auto renderer = Renderer<Picture>::create(raw);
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
	return Rendering<Picture>{ std::move(renderer->picture), used };
}

template<typename Picture>
Result<Picture> demosaic(const image::RawImage &raw)
{
	auto renderer = Renderer<Picture>::create(raw);
	PARCAM_TRY(renderer);

	renderer->render(*std::make_unique<isp::Params>());
	return std::move(renderer->picture);
}

template Result<Rendering<image::Image>> render(const image::RawImage &, const yaml::Document &, const Adjustments &);
template Result<Rendering<image::WideImage>> render(const image::RawImage &, const yaml::Document &,
						    const Adjustments &);
template Result<image::Image> demosaic(const image::RawImage &);
template Result<image::WideImage> demosaic(const image::RawImage &);

} /* namespace parcam::develop */
