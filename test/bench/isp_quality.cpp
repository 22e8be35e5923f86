/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How well a demosaic restores photographs */

#include "isp_quality.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include <libraw/libraw.h>

#include "isp_frames.h"

namespace parcam::bench {

namespace {

constexpr unsigned int kBorder = 8;
constexpr unsigned int kDepth = 12;

/* LibRaw's methods, by their values of user_qual. The first is the baseline. */
constexpr std::array<std::pair<std::string_view, int>, 7> kLibRawMethods{
	{ { "bilinear", 0 }, { "VNG", 1 }, { "PPG", 2 }, { "AHD", 3 }, { "DCB", 4 }, { "DHT", 11 }, { "AAHD", 12 } }
};

/* The scene in linear light, behind an RGGB filter. */
struct Mosaic {
	explicit Mosaic(const image::Image &scene)
		: format{ { scene.size.width / 2 * 2, scene.size.height / 2 * 2 }, kDepth, Cfa::RGGB }
	{
		for (size_t y = 0; y < format.size.height; y++) {
			for (size_t x = 0; x < format.size.width; x++) {
				const double code = scene.rgb[3 * (y * scene.size.width + x) + rggbColour(x, y)];
				samples.push_back(std::lround(image::toLinear(code / 255) * format.maxValue()));
			}
		}
	}

	uint8_t *bytes() { return reinterpret_cast<uint8_t *>(samples.data()); }

	RawFormat format;
	std::vector<uint16_t> samples;
};

Result<image::Image> withIsp(Mosaic mosaic)
{
	const Size size = mosaic.format.size;
	const auto isp = isp::Isp::create({ mosaic.format, {}, { { isp::Layout::Rgb, size } } });
	PARCAM_TRY(isp);

	isp::Params params;
	params.tone = cameraParams().tone;

	image::Image picture{ size, std::vector<uint8_t>(3 * size.area()) };
	const isp::OutputBuffer output{ { { picture.rgb.data(), size_t{ 3 } * size.width } } };
	(*isp)->render(rowsOf(mosaic.bytes(), mosaic.format), params, { &output, 1 });
	return picture;
}

/* LibRaw only interpolates. Its 16-bit linear result goes through the exact sRGB curve. */
Result<image::Image> withLibRaw(Mosaic mosaic, int method)
{
	const Size size = mosaic.format.size;
	const auto libRaw = std::make_unique<LibRaw>();
	libraw_output_params_t &options = libRaw->imgdata.params;
	options.user_qual = method;
	options.user_sat = static_cast<int>(mosaic.format.maxValue());
	options.adjust_maximum_thr = 0;
	options.output_color = 0;
	std::ranges::fill(options.user_mul, 1.0F);

	int code = libRaw->open_bayer(mosaic.bytes(), 2 * size.area(), size.width, size.height, 0, 0, 0, 0, 0,
				      LIBRAW_OPENBAYER_RGGB, 0, 0, 0);
	if (!code)
		code = libRaw->unpack();
	if (!code)
		code = libRaw->dcraw_process();
	if (code)
		return error(EIO, "LibRaw: {}", libraw_strerror(code));

	image::Image picture{ size, {} };
	for (const auto &pixel : std::span(libRaw->imgdata.image, size.area())) {
		for (size_t colour = 0; colour < 3; colour++)
			picture.rgb.push_back(std::lround(255 * image::toSrgb(pixel[colour] / 65535.0)));
	}
	return picture;
}

template<typename Develop>
Result<double> meanPsnr(std::span<const image::Image> scenes, Develop develop)
{
	double sum = 0.0;
	for (const image::Image &scene : scenes) {
		const Result<image::Image> picture = develop(Mosaic(scene));
		PARCAM_TRY(picture);
		sum += psnr(scene, *picture);
	}
	return sum / static_cast<double>(scenes.size());
}

Status printScores(std::string_view name, std::span<const image::Image> scenes)
{
	const Result<double> ours = meanPsnr(scenes, withIsp);
	PARCAM_TRY(ours);

	std::vector<double> theirs;
	for (const auto &method : kLibRawMethods) {
		const Result<double> score =
			meanPsnr(scenes, [&](Mosaic mosaic) { return withLibRaw(std::move(mosaic), method.second); });
		PARCAM_TRY(score);
		theirs.push_back(*score);
	}

	const auto best = std::ranges::max_element(theirs);
	fmt::print("{:<34}{:>9}{:>9.2f}{:>9.2f}{:>9.2f} ({})\n", name, scenes.size(), *ours, theirs[0], *best,
		   kLibRawMethods[best - theirs.begin()].first);
	return {};
}

} /* namespace */

double psnr(const image::Image &scene, const image::Image &picture)
{
	double squares = 0.0;
	double count = 0.0;
	for (size_t y = kBorder; y < picture.size.height - kBorder; y++) {
		for (size_t x = size_t{ 3 } * kBorder; x < size_t{ 3 } * (picture.size.width - kBorder); x++, count++)
			squares += std::pow(picture.rgb[3 * y * picture.size.width + x] -
						    scene.rgb[3 * y * scene.size.width + x],
					    2);
	}
	return 10 * std::log10(255 * 255 * count / squares);
}

Status printDemosaic(const std::string &folder, std::span<const image::Image> scenes)
{
	fmt::print("\n{:<34}{:>9}{:>9}{:>9}  {}\n", "Linear 12-bit mosaic to sRGB, dB", "pictures", "parcam",
		   "bilinear", "LibRaw's best");
	PARCAM_TRY(printScores(folder.empty() ? "The built-in scene" : "Photographs", scenes));

	std::error_code failure;
	if (folder.empty() || !std::filesystem::is_directory(folder + "/vivid", failure))
		return {};

	const auto paths = findScenes(folder + "/vivid");
	PARCAM_TRY(paths);
	const auto vivid = loadScenes(*paths);
	PARCAM_TRY(vivid);
	return printScores("Vivid", *vivid);
}

} /* namespace parcam::bench */
