/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What dark shots show: black, the column pattern, hot pixels and noise */

#include <algorithm>
#include <cmath>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "dark_frame.h"
#include "least_squares.h"
#include "steps.h"

namespace parcam::tune {

namespace {

constexpr unsigned int kDarkSampleSide = 384;
/* With more samples than this at zero, the mean is no longer black. */
constexpr double kClippedShare = 0.05;
/* No column amplifier's offset is this large. */
constexpr double kBrokenColumn = 0.05;

struct Pattern {
	double gain;
	std::vector<double> offsets;
	/* Of each offset, from the noise of its pixels. */
	double variance;
};

struct Darkness {
	double level;
	double variance;
	/* Of the samples, those above zero. */
	double live;
};

Darkness measure(const Mosaic &dark)
{
	const Region region = regionAround(dark.format.size, 0.5, 0.5, kDarkSampleSide);
	std::vector<float> values;
	for (Pixel pixel : region)
		values.push_back(dark.at(pixel));

	const double live = dark.shareAbove(region, 0.0);
	if (live > 1.0 - kClippedShare)
		return { robustSpread(values, 3.0 * dark.code()).mean, dark.variance(region, Green), live };

	/* The converter has cut off the noise's lower half, so mirror the upper one. */
	const auto median = static_cast<float>(quantile(values, 0.5));
	std::vector<float> mirrored;
	for (float value : values) {
		const float above = std::max(value - median, 0.0F);
		mirrored.insert(mirrored.end(), { above, -above });
	}
	return { median, 2.0 * robustSpread(mirrored, 6.0 * (quantile(values, 0.95) - median + dark.code())).variance,
		 live };
}

Pattern columnMeans(const Mosaic &dark, double gain, double live)
{
	const auto [width, height] = dark.format.size;
	Pattern pattern{ gain, {}, squared(0.02 * dark.code()) };
	std::vector<float> column(height);
	std::vector<float> variances;

	for (unsigned int x = 0; x < width; x++) {
		for (unsigned int y = 0; y < height; y++)
			column[y] = dark.at({ y, x });

		/* Samples stuck at zero do not follow the offset. */
		const Spread spread = robustSpread(column, 3.0 * dark.code());
		pattern.offsets.push_back(spread.mean / live);
		variances.push_back(static_cast<float>(spread.variance / squared(live) / height));
	}
	pattern.variance += quantile(variances, 0.5);

	/* A broken column must not move the others. */
	const std::vector<float> means(pattern.offsets.begin(), pattern.offsets.end());
	const double mean = robustSpread(means, kBrokenColumn).mean;
	for (double &offset : pattern.offsets)
		offset -= mean;
	return pattern;
}

/*
 * Such a column is stuck or holds other data, so no offset mends it, and a tuning
 * file would not take one so large. Without one, its pixels count as defects.
 */
void setAsideBrokenColumns(Pattern &pattern, const ShotFile &shot, Calibration &calibration)
{
	constexpr double kDeviations = 8.0;
	constexpr double kLargestOffset = 0.25;
	constexpr size_t kMostNamed = 8;

	std::vector<float> sizes;
	for (double offset : pattern.offsets)
		sizes.push_back(static_cast<float>(std::abs(offset)));
	/* Two thirds of a normal distribution lie within one deviation. */
	const double limit = std::clamp(kDeviations * quantile(sizes, 0.68), kBrokenColumn, kLargestOffset);

	std::vector<size_t> broken;
	for (size_t x = 0; x < sizes.size(); x++) {
		if (sizes[x] > limit) {
			broken.push_back(x);
			pattern.offsets[x] = 0.0;
		}
	}
	if (broken.empty())
		return;

	const size_t count = broken.size();
	broken.resize(std::min(count, kMostNamed));
	calibration.warnings.push_back(fmt::format(
		"{}: {} {}{} up to {:.0f}% of full scale off black, and mapped as defective pixels. "
		"At an edge, check the capture window.",
		shot.name, count == 1 ? "column" : "columns", fmt::join(broken, ", "),
		count == 1 ? " is" : (count > kMostNamed ? " and more are" : " are"), 100 * std::ranges::max(sizes)));
}

struct ColumnFit {
	Columns columns;
	double misfit = 0.0;
	/* The pattern's mean square, over that of its own error. */
	double significance = 0.0;
};

enum class ColumnOffsets : uint8_t {
	Fixed,
	FollowGain,
};

ColumnFit fitColumns(const std::vector<Pattern> &patterns, ColumnOffsets offsets)
{
	const bool followGain = offsets == ColumnOffsets::FollowGain;
	const auto scale = [&](const Pattern &pattern) { return followGain ? pattern.gain : 1.0; };
	const size_t width = patterns[0].offsets.size();

	double weight = 0.0;
	for (const Pattern &pattern : patterns)
		weight += squared(scale(pattern)) / pattern.variance;

	ColumnFit fit{ { std::vector<double>(width), followGain } };
	for (size_t x = 0; x < width; x++) {
		double &offset = fit.columns.offsets[x];
		for (const Pattern &pattern : patterns)
			offset += scale(pattern) * pattern.offsets[x] / pattern.variance / weight;
		for (const Pattern &pattern : patterns)
			fit.misfit += squared(pattern.offsets[x] - scale(pattern) * offset) / pattern.variance;
		fit.significance += squared(offset) * weight / static_cast<double>(width);
	}
	return fit;
}

/* A pattern that is mostly the shots' own noise would add stripes. */
std::optional<Columns> chooseColumns(const std::vector<Pattern> &patterns)
{
	constexpr double kLeastSignificance = 4.0;
	if (patterns.empty())
		return std::nullopt;

	const ColumnFit following = fitColumns(patterns, ColumnOffsets::FollowGain);
	const ColumnFit fixed = fitColumns(patterns, ColumnOffsets::Fixed);
	const auto margin = static_cast<double>(patterns[0].offsets.size());
	const ColumnFit &best = fixed.misfit + margin < following.misfit ? fixed : following;
	return best.significance > kLeastSignificance ? std::optional(best.columns) : std::nullopt;
}

} /* namespace */

Status inspectDark(const ShotFile &shot)
{
	constexpr double kHighestBlack = 0.3;
	constexpr double kMostUneven = 0.025;

	const Cells cells = Mosaic(shot.raw).cells({ 6, 4 });
	double least = 1.0;
	double most = 0.0;
	for (const Rgb &mean : cells.means) {
		least = std::min(least, std::ranges::min(mean));
		most = std::max(most, std::ranges::max(mean));
	}

	if (most > kHighestBlack || most - least > kMostUneven)
		return error(EINVAL,
			     "{}: is not dark: its level runs from {:.0f}% to {:.0f}% of full scale; cover the lens "
			     "completely",
			     shot.path, 100 * least, 100 * most);
	return {};
}

void measureDarks(const std::vector<const ShotFile *> &shots, Calibration &calibration)
{
	constexpr double kLeastLive = 0.3;
	const std::vector<Stack> stacks = stacksOf(shots);
	if (needsDarkFrame(stacks.front())) {
		measureDarkFrame(stacks, calibration);
		return;
	}

	std::vector<Pattern> patterns;
	for (const Stack &stack : stacks) {
		Darkness mean{};
		for (const ShotFile *shot : stack) {
			const Darkness one = measure(Mosaic(shot->raw));
			const auto count = static_cast<double>(stack.size());
			mean = { mean.level + one.level / count, mean.variance + one.variance / count,
				 mean.live + one.live / count };
		}

		calibration.darks.push_back({ stack[0], mean.level });
		calibration.noiseSamples.push_back({ stack[0]->gain(), 0.0, mean.variance });

		/* Where most samples are at zero, only a broken column can be seen. */
		const bool usable = mean.live > kLeastLive;
		Pattern pattern = columnMeans(average(stack), stack[0]->gain(), usable ? mean.live : 1.0);
		setAsideBrokenColumns(pattern, *stack[0], calibration);
		if (usable)
			patterns.push_back(std::move(pattern));
	}

	/* The least gain and exposure have the least dark current. */
	calibration.blackLevel = calibration.darks[0].level;
	calibration.columns = chooseColumns(patterns);

	for (const Stack &stack : stacks) {
		const Mosaic dark = average(stack);
		const double variance = measure(dark).variance;
		findDefects(calibration.corrected(dark, *stack[0]), { variance, variance, variance }, 0.0, calibration);
	}
}

} /* namespace parcam::tune */
