/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What video gives up beside a still of the same frame */

#include "isp_video.h"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>

#include "parcam/isp/isp.h"

#include "isp_frames.h"

namespace parcam::bench {

namespace {

using isp::Use;

constexpr unsigned int kVideoBorder = 8;

/* The scene as a 12-bit RGGB sensor sees it whose colours cameraParams() corrects. */
std::vector<uint16_t> throughCamera(Size size, const std::function<double(size_t, size_t, size_t)> &light)
{
	const isp::Params params = cameraParams();
	const auto m = [&](size_t row, size_t column) { return params.colourMatrix[3 * (row % 3) + column % 3]; };
	const auto cofactor = [&](size_t i, size_t j) {
		return m(i + 1, j + 1) * m(i + 2, j + 2) - m(i + 1, j + 2) * m(i + 2, j + 1);
	};
	const double determinant = m(0, 0) * cofactor(0, 0) + m(0, 1) * cofactor(0, 1) + m(0, 2) * cofactor(0, 2);

	std::vector<uint16_t> samples;
	for (unsigned int i = 0; i < size.area(); i++) {
		const unsigned int x = i % size.width;
		const unsigned int y = i / size.width;
		const unsigned int filter = rggbColour(x, y);

		double level = 0.0;
		for (size_t colour = 0; colour < 3; colour++)
			level += cofactor(colour, filter) / determinant * light(x, y, colour);
		samples.push_back(std::lround(4095 * std::lerp(params.blackLevel, 1.0, level / params.gains[filter])));
	}
	return samples;
}

std::vector<uint8_t> toNv12(const std::vector<uint16_t> &samples, Size input, Size size, Use use)
{
	const RawFormat format{ input, 12, Cfa::RGGB };
	std::vector<uint8_t> picture(size.area() * 3 / 2);
	const isp::OutputBuffer output{ { { picture.data(), size.width }, { &picture[size.area()], size.width } } };

	(*isp::Isp::create({ format, {}, { { .layout = isp::Layout::Nv12, .size = size, .use = use } } }))
		->render(rowsOf(reinterpret_cast<const uint8_t *>(samples.data()), format), cameraParams(),
			 { &output, 1 });
	return picture;
}

/* Luma's PSNR, then chroma's, against the scene's means over squares of that side. */
std::array<double, 2> scoreNv12(const std::vector<uint8_t> &picture, Size size, const image::Image &scene, size_t side)
{
	const auto truth = [&](size_t x, size_t y, size_t span, std::array<double, 3> weights) {
		double sum = 0.0;
		for (size_t i = 0; i < 3 * span * span; i++) {
			const size_t pixel = (span * y + i / 3 / span) * scene.size.width + span * x + i / 3 % span;
			sum += weights[i % 3] * scene.rgb[3 * pixel + i % 3];
		}
		return sum / static_cast<double>(span * span);
	};

	std::array<double, 2> squares{};
	double count = 0.0;
	for (size_t y = kVideoBorder; y < size.height - kVideoBorder; y++) {
		for (size_t x = kVideoBorder; x < size.width - kVideoBorder; x++, count++) {
			const auto chroma = x % 2 ? std::array{ 0.5, -0.418688, -0.081312 }
						  : std::array{ -0.168736, -0.331264, 0.5 };
			squares[0] +=
				std::pow(picture[y * size.width + x] - truth(x, y, side, { 0.299, 0.587, 0.114 }), 2);
			squares[1] += std::pow(picture[size.area() + y / 2 * size.width + x] - 128 -
						       truth(x / 2, y / 2, 2 * side, chroma),
					       2);
		}
	}
	return { 10 * std::log10(255 * 255 * count / squares[0]), 10 * std::log10(255 * 255 * count / squares[1]) };
}

void printNv12Scores(std::string_view name, std::span<const image::Image> scenes, unsigned int reduction)
{
	std::array<double, 4> means{};
	for (const image::Image &scene : scenes) {
		const Size size{ scene.size.width / reduction / 2 * 2, scene.size.height / reduction / 2 * 2 };
		const Size input{ size.width * reduction, size.height * reduction };
		const std::vector<uint16_t> samples = throughCamera(input, [&](size_t x, size_t y, size_t colour) {
			return image::toLinear(scene.rgb[3 * (y * scene.size.width + x) + colour] / 255.0);
		});

		for (Use use : { Use::Still, Use::Video }) {
			const auto scores = scoreNv12(toNv12(samples, input, size, use), size, scene, reduction);
			for (size_t i = 0; i < scores.size(); i++)
				means[2 * i + (use == Use::Video)] += scores[i] / static_cast<double>(scenes.size());
		}
	}

	fmt::print("{:<34}{:>12.2f}{:>12.2f}{:>14.2f}{:>14.2f}\n", name, means[0], means[1], means[2], means[3]);
}

/* From black to white over 4096 columns: the largest step between neighbours, and the codes that are left out. */
void printRamp()
{
	constexpr Size kSize{ 4096, 8 };
	const std::vector<uint16_t> samples = throughCamera(kSize, [&](size_t x, size_t, size_t) {
		return image::toLinear(static_cast<double>(x) / (kSize.width - 1));
	});

	for (Use use : { Use::Still, Use::Video }) {
		const std::vector<uint8_t> picture = toNv12(samples, kSize, kSize, use);
		const std::span row(&picture[size_t{ 4 } * kSize.width], kSize.width);

		int largest = 0;
		for (size_t x = 1; x < row.size(); x++)
			largest = std::max(largest, std::abs(row[x] - row[x - 1]));
		int missing = 0;
		for (int code = 0; code <= UINT8_MAX; code++)
			missing += !std::ranges::count(row, code);
		fmt::print("A slow ramp, {}: steps of up to {}, and {} codes left out\n",
			   use == Use::Video ? "video" : "still", largest, missing);
	}
}

} /* namespace */

Status printVideo(const std::string &folder, std::span<const image::Image> scenes)
{
	fmt::print("\n{:<34}{:>12}{:>12}{:>14}{:>14}\n", "NV12 behind a camera's matrix, dB", "still luma",
		   "video luma", "still chroma", "video chroma");
	printNv12Scores(folder.empty() ? "The built-in scene" : "Photographs", scenes, 1);
	printNv12Scores("  at half size, binned for video", scenes, 2);
	printNv12Scores("  at a third", scenes, 3);

	if (std::error_code failure; !folder.empty() && std::filesystem::is_directory(folder + "/vivid", failure)) {
		const auto paths = findScenes(folder + "/vivid");
		PARCAM_TRY(paths);
		const auto vivid = loadScenes(*paths);
		PARCAM_TRY(vivid);
		printNv12Scores("Vivid", *vivid, 1);
	}

	printRamp();
	return {};
}

} /* namespace parcam::bench */
