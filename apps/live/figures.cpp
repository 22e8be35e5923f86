/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A datasheet's acceptance figures, from pictures */

#include "figures.h"

#include <algorithm>
#include <numeric>

namespace parcam::live {

namespace {

using sensor::Figure;
using tune::Green;
using tune::Mosaic;

/* Of all four pixels of the pattern. */
double meanOf(const tune::Rgb &colours)
{
	return (colours[tune::Red] + 2.0 * colours[Green] + colours[tune::Blue]) / 4.0;
}

double darkUnevenness(const Mosaic &picture)
{
	const auto [least, most] = std::ranges::minmax(picture.cells({ 10, 10 }).means, {}, meanOf);
	return meanOf(most) - meanOf(least);
}

double columnPattern(const Mosaic &picture)
{
	constexpr unsigned int kWindow = 5;
	const auto [width, height] = picture.format.size;

	std::vector<double> line(width);
	for (unsigned int y = 0; y < height; y++) {
		for (unsigned int x = 0; x < width; x++)
			line[x] += picture.at({ y, x }) / static_cast<double>(height);
	}

	double worst = 0.0;
	for (auto from = line.begin(); line.end() - from >= kWindow; ++from)
		worst = std::max(worst,
				 std::abs(from[kWindow / 2] - std::accumulate(from, from + kWindow, 0.0) / kWindow));
	return worst;
}

/* The image height is 1 in the corners. The darkest of the four diagonals counts. */
double edgeShading(const Mosaic &picture)
{
	constexpr double kImageHeight = 0.8;
	const Size size = picture.format.size;
	double least = HUGE_VAL;

	for (double x : { -kImageHeight, kImageHeight }) {
		for (double y : { -kImageHeight, kImageHeight })
			least = std::min(least, picture.mean(tune::regionAround(size, 0.5 + x / 2, 0.5 + y / 2,
										size.height / 20))[Green]);
	}
	return 100.0 * least / meanSignal(picture, Area::Centre);
}

/* Over cells that are small enough to reach the corners, and large enough to leave noise and spots out. */
double shadingSpread(const Mosaic &picture)
{
	constexpr unsigned int kSide = 24;
	const Size size = picture.format.size;
	const auto [least, most] = std::ranges::minmax(picture.cells({ size.width / kSide, size.height / kSide }).means,
						       {}, [](const tune::Rgb &colours) { return colours[Green]; });
	return 100.0 * (most[Green] - least[Green]) / meanSignal(picture, Area::Whole);
}

/* The size of a spot, from its own signal and its neighbours'. */
double spotSize(Figure figure, double own, double usual)
{
	if (figure == Figure::RelativeSpots)
		return 100.0 * std::abs(own - usual) / usual;
	if (figure == Figure::SaturatedSpots)
		return own;
	return figure == Figure::BlackSpots ? usual - own : own - usual;
}

double countSpots(const sensor::Criterion &criterion, const Mosaic &picture)
{
	const auto [width, height] = picture.format.size;
	const auto [from, to] = criterion.band;
	unsigned int count = 0;

	for (unsigned int y = 0; y < height; y++) {
		for (unsigned int x = 0; x < width; x++) {
			const auto sizeBeside = [&](double usual) {
				return spotSize(criterion.figure, picture.at({ y, x }), usual);
			};

			/* The median is slow, and a pixel that is like two of its neighbours needs none. */
			if (std::max(sizeBeside(picture.at({ y, x < 2 ? x + 2 : x - 2 })),
				     sizeBeside(picture.at({ y < 2 ? y + 2 : y - 2, x }))) < from / 2)
				continue;

			const double size = sizeBeside(
				criterion.figure == Figure::SaturatedSpots ? 0.0 : picture.neighbourMedian({ y, x }));
			count += size >= from && size < to;
		}
	}

	return count;
}

} /* namespace */

Lighting lightingFor(Figure figure)
{
	if (figure == Figure::SaturatedSpots)
		return Lighting::Saturated;
	return figure <= Figure::DarkSpots ? Lighting::Dark : Lighting::Standard;
}

std::string_view unitOf(Figure figure)
{
	if (figure == Figure::EdgeShading || figure == Figure::ShadingSpread)
		return "%";
	return figure < Figure::DarkSpots ? " mV" : "";
}

Mosaic toMillivolts(std::span<const image::RawImage> frames, double fullScale)
{
	Mosaic mean(frames.front());
	std::ranges::fill(mean.levels, 0.0F);

	for (const image::RawImage &frame : frames) {
		const Mosaic one(frame);
		const auto black = static_cast<float>(frame.blackLevel.value_or(0.0) * one.code());
		const auto scale =
			static_cast<float>(fullScale / frame.gain.value_or(1.0) / static_cast<double>(frames.size()));
		for (size_t i = 0; i < one.levels.size(); i++)
			mean.levels[i] += (one.levels[i] - black) * scale;
	}

	return mean;
}

double meanSignal(const Mosaic &picture, Area area)
{
	if (area == Area::Whole)
		return picture.cells({ 1, 1 }).means[0][Green];

	const auto [width, height] = picture.format.size;
	tune::Region tenth;
	for (unsigned int y = height * 9 / 20; y < height * 11 / 20; y++) {
		for (unsigned int x = width * 9 / 20; x < width * 11 / 20; x++)
			tenth.push_back({ y, x });
	}
	return picture.mean(tenth)[Green];
}

double measureFigure(const sensor::Criterion &criterion, const Mosaic &picture)
{
	switch (criterion.figure) {
	case Figure::DarkSignal:
		return meanOf(picture.cells({ 1, 1 }).means[0]);
	case Figure::DarkUnevenness:
		return darkUnevenness(picture);
	case Figure::ColumnPattern:
		return columnPattern(picture);
	case Figure::EdgeShading:
		return edgeShading(picture);
	case Figure::ShadingSpread:
		return shadingSpread(picture);
	default:
		return countSpots(criterion, picture);
	}
}

} /* namespace parcam::live */
