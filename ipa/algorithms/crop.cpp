/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ScalerCrop, between the pixel array and the picture */

#include "ipa/algorithms/crop.h"

namespace parcam::ipa {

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

} /* namespace */

int Crop::configure(Context &context, const Configuration &configuration)
{
	const libcamera::Rectangle all = toArray(wholePicture(configuration), configuration);
	const libcamera::Size least = libcamera::Size(kMinSide, kMinSide) * static_cast<float>(configuration.mode.skip);

	context.controls[&controls::ScalerCrop] =
		ControlInfo(libcamera::Rectangle(all.x, all.y, least.boundedTo(all.size())), all, all);
	context.active.controls.crop = wholePicture(configuration);
	return 0;
}

void Crop::queueRequest(Context &context, [[maybe_unused]] uint32_t request,
			[[maybe_unused]] FrameContext &frame, const ControlList &list)
{
	const std::optional<libcamera::Rectangle> wanted = list.get(controls::ScalerCrop);
	if (!wanted)
		return;

	const Rect whole = wholePicture(context.configuration);
	const libcamera::Rectangle all = toArray(whole, context.configuration);
	const libcamera::Rectangle rect = wanted->width && wanted->height ? *wanted : all;

	const auto [x, width] = toPicture(int64_t{ rect.x } - all.x, rect.width, all.width, whole.width);
	const auto [y, height] = toPicture(int64_t{ rect.y } - all.y, rect.height, all.height, whole.height);
	context.active.controls.crop = reflect({ x, y, width, height }, context.configuration.mode);
}

void Crop::prepare([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request,
		   FrameContext &frame, isp::Params *params)
{
	params->crop = frame.controls.crop;
}

void Crop::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		   [[maybe_unused]] const isp::Statistics *statistics, ControlList &metadata)
{
	metadata.set(controls::ScalerCrop, toArray(frame.controls.crop, context.configuration));
}

} /* namespace parcam::ipa */
