/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* ScalerCrop: the place of the chip's window, if that can move, and the ISP's crop within it */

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
	void plan(const Context &context, const Controls &wanted, Target &target) const override;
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

libcamera::Rectangle toArray(const Rect &picture, const Configuration &configuration, sensor::WindowShift window = {})
{
	const sensor::Mode &mode = configuration.mode;
	const Rect rect = reflect(picture, mode);
	const Size size = mode.format.size;
	const unsigned int x = mode.crop.x - configuration.activeArea.x + rect.x * mode.crop.width / size.width;
	const unsigned int y = mode.crop.y - configuration.activeArea.y + rect.y * mode.crop.height / size.height;

	return { static_cast<int>(x) + window.x, static_cast<int>(y) + window.y,
		 rect.width * mode.crop.width / size.width, rect.height * mode.crop.height / size.height };
}

/*
 * One axis of the least shift after which the window holds the crop, or lies within one that is larger.
 * The crop starts that far from the window. If no multiple of the step will do, it is the nearest.
 */
int shiftFor(int64_t start, int64_t length, int64_t windowLength, int64_t step)
{
	const auto [least, most] = std::minmax({ start, start + length - windowLength });
	const int64_t needed = std::clamp<int64_t>(0, least, most);
	const int64_t outwards = (needed + (needed > 0 ? step - 1 : 1 - step)) / step * step;
	const int64_t shift = outwards >= least && outwards <= most ? outwards : needed;
	return static_cast<int>(std::clamp<int64_t>(shift, INT16_MIN, INT16_MAX));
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
	const auto [min, max, step] = configuration.laws().windowTravel();
	const libcamera::Rectangle reach(all.x + min.x, all.y + min.y, all.width + max.x - min.x,
					 all.height + max.y - min.y);

	context.controls[&controls::ScalerCrop] =
		ControlInfo(libcamera::Rectangle(reach.x, reach.y, least.boundedTo(all.size())), reach, all);
	refit(context);
	return 0;
}

void Crop::refit(Context &context)
{
	Controls &controls = context.active.controls;
	const Rect whole = wholePicture(context.configuration);
	controls.crop = whole;
	controls.window = {};

	if (const std::optional<libcamera::Rectangle> &rect = controls.askedCrop) {
		const sensor::WindowTravel travel = context.configuration.laws().windowTravel();
		const libcamera::Rectangle home = toArray(whole, context.configuration);
		const int shiftX = shiftFor(int64_t{ rect->x } - home.x, rect->width, home.width, travel.step);
		const int shiftY = shiftFor(int64_t{ rect->y } - home.y, rect->height, home.height, travel.step);
		controls.window = travel.nearest({ shiftX, shiftY });

		const libcamera::Rectangle all = toArray(whole, context.configuration, controls.window);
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

void Crop::plan([[maybe_unused]] const Context &context, const Controls &wanted, Target &target) const
{
	target.settings.window = wanted.window;
	if (target.second)
		target.second->window = wanted.window;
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

	metadata.set(controls::ScalerCrop, toArray(shown, configuration, frame.info.settings.window));
}

PARCAM_ALGORITHM(crop, Crop)

} /* namespace parcam::ipa */
