/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ScalerCrop, between the pixel array and the picture */

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Crop final : public Algorithm
{
public:
	int configure(Context &context, const Configuration &configuration) override;
	void refit(Context &context) override;
	void queueRequest(Context &context, uint32_t request, FrameContext &frame,
			  const ControlList &list) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;
};

namespace {

constexpr unsigned int kMinSide = 16;

/* The crop is in native pixels, so a flip in the chip moves it across the picture. */
Rect reflect(Rect rect, const sensor::Mode &mode)
{
	if (mode.flips.horizontal)
		rect.x = mode.format.size.width - rect.x - rect.width;
	if (mode.flips.vertical)
		rect.y = mode.format.size.height - rect.y - rect.height;
	return rect;
}

libcamera::Rectangle toArray(const Rect &picture, const Configuration &configuration)
{
	const sensor::Mode &mode = configuration.mode;
	const Rect rect = reflect(picture, mode);
	const Size size = mode.format.size;

	return { static_cast<int>(mode.crop.x - configuration.activeArea.x + rect.x * mode.crop.width / size.width),
		 static_cast<int>(mode.crop.y - configuration.activeArea.y + rect.y * mode.crop.height / size.height),
		 rect.width * mode.crop.width / size.width, rect.height * mode.crop.height / size.height };
}

/* One axis of a crop: whole Bayer cells, inside the picture. */
std::pair<unsigned int, unsigned int> toPicture(int64_t start, int64_t length, int64_t arrayLength,
						int64_t pictureLength)
{
	const int64_t least = std::min<int64_t>(kMinSide, pictureLength);
	length = std::clamp(length * pictureLength / arrayLength, least, pictureLength) & ~1;
	start = std::clamp<int64_t>(start * pictureLength / arrayLength, 0, pictureLength - length) & ~1;
	return { start, length };
}

Rect wholePicture(const Configuration &configuration)
{
	const Size size = configuration.mode.format.size;
	return { 0, 0, size.width, size.height };
}

/* The middle of the crop, in a stream's shape: what the ISP shows there. */
Rect shownBy(Size output, const Rect &crop, const sensor::Mode &mode)
{
	/* In pixels of the picture, which are rowSkip times as tall as wide. */
	const double shape = static_cast<double>(output.width) * mode.rowSkip / output.height;
	const auto upTo = [](double length, unsigned int most) {
		return std::clamp(static_cast<unsigned int>(std::lround(length)), 1U, most);
	};

	const unsigned int width = upTo(crop.height * shape, crop.width);
	const unsigned int height = upTo(crop.width / shape, crop.height);
	return { crop.x + (crop.width - width) / 2, crop.y + (crop.height - height) / 2, width, height };
}

/* All that any processed stream shows. A raw stream alone shows the whole picture. */
Area shownArea(const Rect &crop, const Configuration &configuration)
{
	if (configuration.outputs.empty())
		return {};

	Size shown;
	for (const Size &output : configuration.outputs) {
		const Rect rect = shownBy(output, crop, configuration.mode);
		shown = { std::max(shown.width, rect.width), std::max(shown.height, rect.height) };
	}

	const double width = configuration.mode.format.size.width;
	const double height = configuration.mode.format.size.height;
	return { (crop.x + (crop.width - shown.width) / 2.0) / width,
		 (crop.y + (crop.height - shown.height) / 2.0) / height, shown.width / width, shown.height / height };
}

} /* namespace */

int Crop::configure(Context &context, const Configuration &configuration)
{
	const libcamera::Rectangle all = toArray(wholePicture(configuration), configuration);
	const libcamera::Size least = libcamera::Size(kMinSide, kMinSide) * static_cast<float>(configuration.mode.skip);

	context.controls[&controls::ScalerCrop] =
		ControlInfo(libcamera::Rectangle(all.x, all.y, least.boundedTo(all.size())), all, all);
	refit(context);
	return 0;
}

void Crop::refit(Context &context)
{
	Controls &controls = context.active.controls;
	const Rect whole = wholePicture(context.configuration);
	controls.crop = whole;

	if (const std::optional<libcamera::Rectangle> &rect = controls.askedCrop) {
		const libcamera::Rectangle all = toArray(whole, context.configuration);
		const auto [x, width] = toPicture(int64_t{ rect->x } - all.x, rect->width, all.width, whole.width);
		const auto [y, height] = toPicture(int64_t{ rect->y } - all.y, rect->height, all.height, whole.height);
		controls.crop = reflect({ x, y, width, height }, context.configuration.mode);
	}

	controls.exposure.metered = shownArea(controls.crop, context.configuration);
}

void Crop::queueRequest(Context &context, [[maybe_unused]] uint32_t request,
			[[maybe_unused]] FrameContext &frame, const ControlList &list)
{
	const std::optional<libcamera::Rectangle> wanted = list.get(controls::ScalerCrop);
	if (!wanted)
		return;

	context.active.controls.askedCrop = wanted->width && wanted->height ? wanted : std::nullopt;
	refit(context);
}

void Crop::prepare([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request,
		   FrameContext &frame, isp::Params *params)
{
	params->crop = frame.controls.crop;
}

void Crop::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		   [[maybe_unused]] const isp::Statistics *statistics, ControlList &metadata)
{
	const Configuration &configuration = context.configuration;
	Rect shown = frame.controls.crop;
	if (!configuration.outputs.empty())
		shown = shownBy(configuration.outputs.front(), shown, configuration.mode);

	metadata.set(controls::ScalerCrop, toArray(shown, configuration));
}

PARCAM_ALGORITHM(crop, Crop)

} /* namespace parcam::ipa */
