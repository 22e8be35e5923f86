/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The built-in scenes */

#include "chart.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <string_view>

namespace parcam::sim {

namespace {

using Colour = std::array<uint8_t, 3>;

constexpr Colour grey(uint8_t level)
{
	return { level, level, level };
}

/* Reflects 18%. */
constexpr Colour kMiddleGrey = grey(118);
constexpr Colour kInk = grey(24);
constexpr Colour kPaper = grey(230);

/* The sRGB values that X-Rite published for the ColorChecker, row by row. */
constexpr Colour kPatches[4][6] = {
	{ { 115, 82, 68 }, { 194, 150, 130 }, { 98, 122, 157 }, { 87, 108, 67 }, { 133, 128, 177 }, { 103, 189, 170 } },
	{ { 214, 126, 44 }, { 80, 91, 166 }, { 193, 90, 99 }, { 94, 60, 108 }, { 157, 188, 64 }, { 224, 163, 46 } },
	{ { 56, 61, 150 }, { 70, 148, 73 }, { 175, 54, 60 }, { 231, 199, 31 }, { 187, 86, 149 }, { 8, 133, 161 } },
	{ { 243, 243, 242 }, { 200, 200, 200 }, { 160, 160, 160 }, { 122, 122, 121 }, { 85, 85, 85 }, { 52, 52, 52 } },
};

constexpr std::array<std::string_view, 5> kTitle{
	"####   ###  ####   ####  ###  #   #",
	"#   # #   # #   # #     #   # ## ##",
	"####  ##### ####  #     ##### # # #",
	"#     #   # #  #  #     #   # #   #",
	"#     #   # #   #  #### #   # #   #",
};

struct Box {
	double x;
	double y;
	double width;
	double height;
};

image::Image filled(Size size)
{
	return { size, std::vector<uint8_t>(size.area() * 3, kMiddleGrey[0]) };
}

/* Draws on a sheet of 160 by 120 units, as large as fits in the middle of an image. */
class Sheet
{
public:
	explicit Sheet(image::Image &image)
		: image_(image), unit_(std::min(image.size.width / 160.0, image.size.height / 120.0)),
		  left_(image.size.width / 2.0 - 80.0 * unit_), top_(image.size.height / 2.0 - 60.0 * unit_)
	{
	}

	/* The shader takes a place in the box, from 0 to 1 each way. */
	template<typename Shader>
	void shade(const Box &box, Shader shader)
	{
		const long left = std::lround(left_ + box.x * unit_);
		const long top = std::lround(top_ + box.y * unit_);
		const long width = std::lround(left_ + (box.x + box.width) * unit_) - left;
		const long height = std::lround(top_ + (box.y + box.height) * unit_) - top;

		for (long y = 0; y < height; y++) {
			uint8_t *pixel = &image_.rgb[((top + y) * image_.size.width + left) * 3];
			for (long x = 0; x < width; x++)
				pixel = std::ranges::copy(shader((x + 0.5) / width, (y + 0.5) / height), pixel).out;
		}
	}

	void fill(const Box &box, Colour colour)
	{
		shade(box, [colour](double, double) { return colour; });
	}

private:
	image::Image &image_;
	double unit_;
	double left_;
	double top_;
};

Colour title(double x, double y)
{
	const std::string_view row = kTitle[static_cast<size_t>(y * kTitle.size())];
	return row[static_cast<size_t>(x * row.size())] == '#' ? kPaper : kMiddleGrey;
}

Colour upArrow(double x, double y)
{
	const double halfWidth = y < 0.5 ? y : 0.15;
	return std::abs(x - 0.5) < halfWidth ? kInk : kMiddleGrey;
}

Colour siemensStar(double x, double y)
{
	constexpr double kSpokes = 16.0;
	if (std::hypot(x - 0.5, y - 0.5) > 0.5)
		return kMiddleGrey;
	return std::sin(kSpokes * std::atan2(y - 0.5, x - 0.5)) > 0.0 ? kPaper : kInk;
}

Colour slantedEdge(double x, double y)
{
	constexpr double kSlope = 0.1;
	return x - 0.5 > (y - 0.5) * kSlope ? kPaper : kInk;
}

Colour narrowingBars(double x, double)
{
	constexpr double kBars = 40.0;
	return std::fmod(kBars * x * (0.2 + 0.8 * x), 1.0) < 0.5 ? kInk : kPaper;
}

Colour greyRamp(double x, double)
{
	return grey(static_cast<uint8_t>(x * kPaper[0]));
}

} /* namespace */

image::Image drawChart(Size picture)
{
	/* Small pictures are drawn large, so that scaling them down smooths the edges. */
	constexpr unsigned int kLeastHeight = 720;
	const unsigned int scale = (kLeastHeight + picture.height - 1) / picture.height;
	image::Image chart = filled({ picture.width * scale, picture.height * scale });
	Sheet sheet(chart);

	sheet.fill({ 24.5, 22.5, 111, 75 }, kInk);
	for (unsigned int row = 0; row < 4; row++) {
		for (unsigned int column = 0; column < 6; column++)
			sheet.fill({ 27.5 + 18 * column, 25.5 + 18 * row, 15, 15 }, kPatches[row][column]);
	}

	sheet.shade({ 45, 6, 70, 10 }, title);
	sheet.shade({ 5, 4, 14, 16 }, upArrow);
	sheet.shade({ 2, 50, 20, 20 }, siemensStar);
	sheet.shade({ 140, 52, 16, 16 }, slantedEdge);
	sheet.shade({ 24.5, 102, 111, 6 }, narrowingBars);
	sheet.shade({ 24.5, 110, 111, 6 }, greyRamp);
	return chart;
}

image::Image drawFlat(Size picture)
{
	return filled(picture);
}

image::Image drawStripes(Size picture)
{
	/* As many as 100 Hz flicker leaves in a picture that takes 32 ms to read. */
	constexpr double kBands = 3.2;
	constexpr double kDepth = 0.4;
	image::Image stripes = filled(picture);
	const size_t stride = size_t{ picture.width } * 3;

	for (unsigned int y = 0; y < picture.height; y++) {
		const double wave = std::cos(2.0 * std::numbers::pi * kBands * y / picture.height);
		const double level = image::toLinear(kMiddleGrey[0] / 255.0) * (1.0 + kDepth * wave);
		std::fill_n(&stripes.rgb[y * stride], stride, std::lround(255.0 * image::toSrgb(level)));
	}

	return stripes;
}

} /* namespace parcam::sim */
