/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where in a capture window the pixels answer light */

#include "lit_area.h"

#include <algorithm>

namespace parcam::sensor {

namespace {

/* Of full scale: more than dark current and noise make in a frame. */
constexpr double kLeastAnswer = 0.025;
/* Fewer lines on their own are embedded data, or rows that have run across the frame pulse. */
constexpr unsigned int kLeastLitRun = 12;
/* A row or column counts by its brightest part, so that shadows along it do not hide it. */
constexpr size_t kLineParts = 8;

using LineParts = std::array<int64_t, kLineParts>;

/* From the first long run of lit lines to the end of the last. Each line has that many samples. */
std::optional<Range<unsigned int>> findLitLines(std::span<const LineParts> lines, double samples, double maxValue)
{
	const auto answer = [&](size_t i) {
		return static_cast<double>(std::ranges::max(lines[i])) / (samples / kLineParts * maxValue);
	};

	std::optional<Range<unsigned int>> lit;
	for (unsigned int i = 0, run = 0; i < lines.size(); i++) {
		run = answer(i) > kLeastAnswer ? run + 1 : 0;
		if (run >= kLeastLitRun)
			lit = { lit ? lit->min : i + 1 - run, i + 1 };
	}

	/* The edge of a mask is a step. A scene that fades into the dark is not. */
	if (lit && lit->min && answer(lit->min) - answer(lit->min - 1) < kLeastAnswer)
		return std::nullopt;
	return lit;
}

/* The mean, as a part of full scale. Each pixel's answer is capped, so that a hot one counts for little. */
double faintAnswer(const Contrast &contrast, const Rect &area)
{
	const double most = kLeastAnswer * contrast.bright.maxValue;

	double sum = 0.0;
	for (size_t y = area.y; y < area.y + area.height; y++) {
		for (size_t x = area.x; x < area.x + area.width; x++)
			sum += std::clamp<double>(contrast.bright.line(y)[x] - contrast.dark.line(y)[x], -most, most);
	}
	return sum / static_cast<double>(area.size().area()) / contrast.bright.maxValue;
}

} /* namespace */

Error darkEdges()
{
	return error(EIO, "the edges of the view are too dark to find; light them");
}

Result<Rect> findLitArea(const Contrast &contrast)
{
	const auto &[dark, bright] = contrast;
	const Size size{ std::min(dark.size.width, bright.size.width), std::min(dark.size.height, bright.size.height) };

	std::vector<LineParts> rows(size.height);
	std::vector<LineParts> columns(size.width);
	for (size_t y = 0; y < size.height; y++) {
		const std::span<const uint16_t> low = dark.line(y);
		const std::span<const uint16_t> high = bright.line(y);
		const size_t band = y * kLineParts / size.height;

		for (size_t part = 0; part < kLineParts; part++) {
			for (size_t x = part * size.width / kLineParts; x < (part + 1) * size.width / kLineParts; x++) {
				rows[y][part] += high[x] - low[x];
				columns[x][band] += high[x] - low[x];
			}
		}
	}

	const std::optional<Range<unsigned int>> x = findLitLines(columns, size.height, bright.maxValue);
	const std::optional<Range<unsigned int>> y = findLitLines(rows, size.width, bright.maxValue);
	if (!x || !y)
		return darkEdges();
	return Rect{ x->min, y->min, x->max - x->min, y->max - y->min };
}

Result<Rect> findMaskEdges(const Contrast &contrast)
{
	/* A whole cell of the mosaic is compared, one cell away from the edge, where some light leaks in. */
	constexpr unsigned int kCell = 2;
	/* Of full scale: several times the noise in the mean of so many pixels. */
	constexpr double kFaintest = 0.0015;

	const Result<Rect> lit = findLitArea(contrast);
	PARCAM_TRY(lit);
	if (lit->x < 2 * kCell)
		return lit;

	/* Dark current follows the exposure too. */
	const double masked = faintAnswer(contrast, { 0, lit->y, kCell, lit->height });
	const auto answers = [&](const Rect &strip) { return faintAnswer(contrast, strip) > masked + kFaintest; };

	if (answers({ lit->x - 2 * kCell, lit->y, kCell, lit->height }) ||
	    (lit->y >= 2 * kCell && answers({ lit->x, lit->y - 2 * kCell, lit->width, kCell })))
		return darkEdges();
	return lit;
}

} /* namespace parcam::sensor */
