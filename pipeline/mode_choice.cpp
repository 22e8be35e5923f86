/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which of a sensor's modes serve a configuration */

#include "pipeline/mode_choice.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "pipeline/formats.h"

namespace parcam::pipeline {

namespace {

/* Limits are whole microseconds, and 29.97 fps is 30 to most applications. */
constexpr double kNearEnough = 1.002;

/* The board's modes, each with the window that windowFor gives it, if the chip can read that. */
template<typename WindowFor>
ModeOptions collect(const board::Camera &camera, Flips flips, WindowFor windowFor)
{
	ModeOptions options;
	for (size_t index = 0; index < camera.sensor->modes().size(); index++) {
		const sensor::ModeRequest request{ index, flips, windowFor(camera.sensor->modes()[index]), true };
		if (Result<sensor::Mode> mode = camera.sensor->mode(request))
			options.push_back({ request, std::move(*mode) });
	}
	return options;
}

ModeOptions ownModes(const board::Camera &camera, Flips flips)
{
	return collect(camera, flips, [](const sensor::Mode &) { return Rect(); });
}

/* Leaves out the modes that must be asked for, unless the board file allows no others. */
ModeOptions usual(ModeOptions options)
{
	const auto onRequest = [](const ModeOption &option) { return option.mode.onRequest; };
	if (!std::ranges::all_of(options, onRequest))
		std::erase_if(options, onRequest);
	return options;
}

/* Whole modes, then centred windows that give a picture of that size, or the next smaller. */
ModeOptions withCentredWindows(const board::Camera &camera, Flips flips, Size size)
{
	ModeOptions options = ownModes(camera, flips);
	const unsigned int step = camera.sensor->properties().windowStep;
	if (!step)
		return options;

	const ModeOptions windows = collect(camera, flips, [&](const sensor::Mode &mode) {
		const auto side = [&](unsigned int wanted, unsigned int most, unsigned int skip) {
			return std::clamp(std::min(wanted, most) * skip / step * step, step, most);
		};
		const unsigned int width = side(size.width, mode.crop.width, mode.skip);
		const unsigned int height = side(size.height, mode.crop.height, mode.skip * mode.rowSkip);
		return Rect{ mode.crop.x + (mode.crop.width - width) / 2 / step * step,
			     mode.crop.y + (mode.crop.height - height) / 2 / step * step, width, height };
	});

	options.insert(options.end(), windows.begin(), windows.end());
	return options;
}

enum class Output : uint8_t {
	Raw,
	WideRaw,
	Processed,
};

Output rawOutput(unsigned int bitDepth)
{
	return bitDepth == kWideDepth ? Output::WideRaw : Output::Raw;
}

/* Keeps those that an application could not tell from the first, but for their rates. */
ModeOptions alike(ModeOptions options, const ModeOption &first, Output output)
{
	std::erase_if(options, [&](const ModeOption &option) {
		return option.request.window != first.request.window || option.mode.crop != first.mode.crop ||
		       pictureSize(option.mode) != pictureSize(first.mode) || option.mode.flips != first.mode.flips ||
		       (output != Output::Processed && option.mode.format.size != first.mode.format.size) ||
		       (output != Output::Processed && option.mode.format.cfa != first.mode.format.cfa) ||
		       (output == Output::Raw && option.mode.format.bitDepth != first.mode.format.bitDepth);
	});
	return options;
}

unsigned int distance(unsigned int a, unsigned int b)
{
	return std::max(a, b) - std::min(a, b);
}

} /* namespace */

ModeOptions modesFor(const board::Camera &camera, Flips flips, const libcamera::SensorConfiguration &wanted)
{
	const sensor::Properties &properties = camera.sensor->properties();
	const libcamera::Rectangle &crop = wanted.analogCrop;
	const Size size{ wanted.outputSize.width, wanted.outputSize.height };
	if (!wanted.isValid() || wanted.binning.binX != 1 || wanted.binning.binY != 1 || crop.x < 0 || crop.y < 0)
		return {};

	const Rect window{ properties.activeArea.x + crop.x, properties.activeArea.y + crop.y, crop.width,
			   crop.height };
	ModeOptions options = properties.windowStep && !window.empty()
				      ? collect(camera, flips, [&](const sensor::Mode &) { return window; })
				      : withCentredWindows(camera, flips, size);

	/* Applications that do not care leave the increments at 1, whatever size they ask for. */
	const unsigned int columnSkip = (wanted.skipping.xOddInc + wanted.skipping.xEvenInc) / 2;
	const unsigned int rowSkip = (wanted.skipping.yOddInc + wanted.skipping.yEvenInc) / 2;
	const Output output = rawOutput(wanted.bitDepth);
	std::erase_if(options, [&](const ModeOption &option) {
		const sensor::Mode &mode = option.mode;
		return mode.format.size != size || (rowSkip > 1 && mode.skip * mode.rowSkip != rowSkip) ||
		       (columnSkip > 1 && mode.skip != columnSkip) ||
		       (output == Output::Raw && mode.format.bitDepth != wanted.bitDepth);
	});

	options = usual(std::move(options));
	return options.empty() ? options : alike(options, options.front(), output);
}

ModeOptions modesForRaw(const board::Camera &camera, Flips flips, Size size, unsigned int bitDepth)
{
	const ModeOptions options = usual(withCentredWindows(camera, flips, size));
	const auto miss = [&](const ModeOption &option) {
		const RawFormat &format = option.mode.format;
		return std::tuple(uint64_t{ distance(format.size.width, size.width) } +
					  distance(format.size.height, size.height),
				  distance(format.bitDepth, bitDepth));
	};

	if (options.empty())
		return options;
	return alike(options, *std::ranges::min_element(options, {}, miss), rawOutput(bitDepth));
}

ModeOptions modesForPicture(const board::Camera &camera, Flips flips, Size size)
{
	const ModeOptions options = usual(ownModes(camera, flips));
	if (options.empty())
		return options;

	/* A window as wide or as tall as the view shows all that a stream of its shape can. */
	const Rect view = options.front().mode.crop;
	const auto unfit = [&](const ModeOption &option) {
		const Rect &crop = option.mode.crop;
		return pictureSize(option.mode) != size || (crop.width < view.width && crop.height < view.height);
	};
	ModeOptions chosen = alike(options, *std::ranges::min_element(options, {}, unfit), Output::Processed);
	if (!size.area())
		return chosen;

	const auto shortest = [](const ModeOption &option) { return frameDurations(option.mode).min; };
	const Duration fastest = shortest(*std::ranges::min_element(chosen, {}, shortest));
	for (const ModeOption &option : options) {
		const Size picture = pictureSize(option.mode);
		if (shortest(option) * kNearEnough < fastest && picture.width >= size.width &&
		    picture.height >= size.height && option.mode.flips == chosen.front().mode.flips)
			chosen.push_back(option);
	}
	return chosen;
}

Size pictureSize(const sensor::Mode &mode)
{
	return { mode.format.size.width, mode.format.size.height * mode.rowSkip };
}

sensor::Range<Duration> frameDurations(const sensor::Mode &mode)
{
	const auto [min, max] = mode.laws->frameRange();
	return { mode.laws->frameDuration(min), mode.laws->frameDuration(max) };
}

Duration nominalFrameDuration(const sensor::Mode &mode)
{
	const Duration shortest = frameDurations(mode).min;
	const Duration whole = Duration(1s) / std::ceil(1.0 / toSeconds(shortest));
	return shortest / whole < kNearEnough ? whole : shortest;
}

const ModeOption &modeForRate(const ModeOptions &options, sensor::Range<Duration> frameDuration)
{
	return *std::ranges::min_element(options, {}, [&](const ModeOption &option) {
		const auto [min, max] = frameDurations(option.mode);
		/* A mode that is too fast can leave frames out. One that is too slow has no cure. */
		return std::pair(std::max(kNearEnough, min / frameDuration.max),
				 std::max(kNearEnough, frameDuration.min / max));
	});
}

} /* namespace parcam::pipeline */
