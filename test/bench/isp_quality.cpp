/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How well a demosaic restores photographs */

#include "isp_quality.h"

#include <cmath>

#include "isp_frames.h"

namespace parcam::bench {

namespace {

constexpr unsigned int kBorder = 8;

template<typename Estimate>
double psnr(const image::Image &scene, Estimate estimate)
{
	double squares = 0.0;
	double count = 0.0;
	for (size_t y = kBorder; y < scene.size.height - kBorder; y++) {
		for (size_t x = kBorder; x < scene.size.width - kBorder; x++) {
			for (unsigned int colour = 0; colour < 3; colour++, count++) {
				const double truth = scene.rgb[3 * (y * scene.size.width + x) + colour];
				squares += std::pow(estimate(x, y, colour) - truth, 2);
			}
		}
	}
	return 10 * std::log10(255 * 255 * count / squares);
}

/* The sample itself, or the mean of its neighbours of that colour. */
double bilinear(RawRows rows, size_t x, size_t y, unsigned int colour)
{
	if (rggbColour(x, y) == colour)
		return rows[y][x];

	double sum = 0.0;
	double count = 0.0;
	for (size_t row = y - 1; row <= y + 1; row++) {
		for (size_t column = x - 1; column <= x + 1; column++) {
			if (rggbColour(column, row) == colour) {
				sum += rows[row][column];
				count++;
			}
		}
	}
	return std::nearbyint(sum / count);
}

} /* namespace */

Result<Quality> demosaicQuality(std::span<const image::Image> scenes)
{
	Quality quality;
	const auto count = static_cast<double>(scenes.size());

	for (const image::Image &scene : scenes) {
		const Size size{ scene.size.width / 2 * 2, scene.size.height / 2 * 2 };
		const RawFormat format{ size, 8, Cfa::RGGB };

		std::vector<uint8_t> mosaic;
		for (size_t y = 0; y < size.height; y++) {
			for (size_t x = 0; x < size.width; x++)
				mosaic.push_back(scene.rgb[3 * (y * scene.size.width + x) + rggbColour(x, y)]);
		}
		const std::vector<const uint8_t *> rows = rowsOf(mosaic.data(), format);

		const auto isp = isp::Isp::create({ format, {}, { { isp::Layout::Rgb, size } } });
		PARCAM_TRY(isp);

		const size_t stride = size_t{ 3 } * size.width;
		std::vector<uint8_t> rgb(stride * size.height);
		const isp::OutputBuffer output{ { { rgb.data(), stride } } };
		isp::Statistics statistics;
		(*isp)->process(rows, {}, { &output, 1 }, statistics);

		const auto ours = [&](size_t x, size_t y, unsigned int colour) {
			return rgb[y * stride + 3 * x + colour];
		};
		const auto plain = [&](size_t x, size_t y, unsigned int colour) {
			return bilinear(rows, x, y, colour);
		};
		quality.isp += psnr(scene, ours) / count;
		quality.bilinear += psnr(scene, plain) / count;
	}
	return quality;
}

} /* namespace parcam::bench */
