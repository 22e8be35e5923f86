/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What flat shots show: weak pixels, noise in light, and shading */

#include <algorithm>
#include <cmath>

#include "dark_frame.h"
#include "least_squares.h"
#include "steps.h"

namespace parcam::tune {

namespace {

constexpr unsigned int kFlatSampleSide = 96;

Region centreOf(const Mosaic &mosaic)
{
	const Size size = mosaic.format.size;
	return regionAround(size, 0.5, 0.5, std::min(kFlatSampleSide, std::min(size.width, size.height) / 3));
}

/* How far cells lie from the mean of their neighbours, as a share of it. A lens changes too gently to count. */
double roughness(const Cells &cells)
{
	const auto [columns, rows] = cells.grid;
	double sum = 0.0;
	for (size_t y = 1; y + 1 < rows; y++) {
		for (size_t i = y * columns + 1; i + 1 < (y + 1) * columns; i++) {
			double around = 0.0;
			for (size_t other : { i - 1, i + 1, i - columns, i + columns })
				around += cells.means[other][Green] / 4.0;
			sum += squared(cells.means[i][Green] / around - 1.0);
		}
	}
	return std::sqrt(sum / ((columns - 2) * (rows - 2)));
}

void sampleNoise(const ShotFile &shot, Calibration &calibration)
{
	const Mosaic flat = calibration.corrected(Mosaic(shot.raw), shot);
	const unsigned int side = std::min(kFlatSampleSide, flat.format.size.height / 3);

	for (const Region &region : { centreOf(flat), regionAround(flat.format.size, 0.0, 0.0, side) }) {
		const Rgb mean = flat.mean(region);
		for (Channel channel : channelsOf(flat.format.cfa))
			calibration.noiseSamples.push_back(
				{ shot.gain(), mean[channel], flat.variance(region, channel) });
	}
}

/* The worst colour's standard deviation over its mean, once the shading is corrected. */
double unevennessOf(const Cells &flat, const Shading &shading, double kelvin)
{
	double worst = 0.0;
	for (Channel channel : { Red, Green, Blue }) {
		std::vector<float> levels;
		for (size_t i = 0; i < flat.means.size(); i++) {
			const Rgb gains = shading.gainAt(flat.centres[i][0], flat.centres[i][1], kelvin);
			levels.push_back(static_cast<float>(flat.means[i][channel] * gains[channel]));
		}

		const Spread spread = robustSpread(levels, HUGE_VAL);
		worst = std::max(worst, std::sqrt(spread.variance) / spread.mean);
	}
	return worst;
}

} /* namespace */

Status inspectFlat(const ShotFile &shot, const Calibration &calibration)
{
	constexpr double kMostClipped = 0.01;
	constexpr double kLeastLevel = 0.08;
	constexpr double kRoughest = 0.04;

	if (!calibration.blackOf(shot))
		return error(EINVAL, "{}: its black level is unknown; add a dark shot, or give --black-level",
			     shot.path);

	const Mosaic raw(shot.raw);
	const Region centre = centreOf(raw);
	const double clipLevel = calibration.clipLevelOf(shot);
	const double everywhere =
		static_cast<double>(std::ranges::count_if(raw.levels, [&](float level) { return level > clipLevel; })) /
		static_cast<double>(raw.levels.size());
	if (const double clipped = std::max(raw.shareAbove(centre, clipLevel), everywhere); clipped > kMostClipped)
		return error(EINVAL,
			     "{}: is clipped: up to {:.0f}% of its samples are at full scale; shorten the exposure",
			     shot.path, 100 * clipped);

	const Mosaic flat = calibration.corrected(raw, shot);
	if (const double level = flat.mean(centre)[Green]; level < kLeastLevel)
		return error(EINVAL, "{}: is too dark: its centre is at {:.0f}% of full scale; expose it to about half",
			     shot.path, 100 * std::max(level, 0.0));

	if (!(roughness(flat.cells({ 16, 12 })) < kRoughest))
		return error(EINVAL,
			     "{}: is not flat: it shows edges or bands; fill the picture with an even surface, in "
			     "steady light",
			     shot.path);
	return {};
}

Status measureFlats(const std::vector<const ShotFile *> &shots, Calibration &calibration)
{
	/* Half of the 30% at which Sony counts a pixel as black. */
	constexpr double kWeak = 0.15;
	const std::vector<Stack> stacks = stacksOf(shots);
	if (calibration.darkFrame)
		completeDarkFrame(stacks, calibration);

	for (const Stack &stack : stacks) {
		const Mosaic flat = calibration.corrected(average(stack), *stack[0]);
		const Region centre = centreOf(flat);
		Rgb variances{};
		for (Channel channel : channelsOf(flat.format.cfa))
			variances[channel] = flat.variance(centre, channel);
		findDefects(flat, variances, kWeak, calibration);
	}

	for (const Stack &stack : stacks) {
		const ShotFile &shot = *stack[0];
		const Mosaic flat = calibration.corrected(average(stack), shot);
		sampleNoise(shot, calibration);
		if (shot.raw.exposure && shot.raw.gain)
			calibration.responses.push_back({ &shot, flat.mean(centreOf(flat))[Green] / shot.seconds() });

		/* Each light's first stack has the least gain, and so the least noise. */
		const double kelvin = std::round(shot.kelvin.value_or(kUsualKelvin));
		if (calibration.shading.tables.contains(kelvin))
			continue;

		const std::optional<Shading::Table> table = calibration.shading.fit(flat);
		if (!table)
			return error(EINVAL, "{}: is too dark in places to measure shading; light the whole picture",
				     shot.path);
		if (std::ranges::any_of(*table,
					[](const Rgb &gains) { return std::ranges::max(gains) >= kMaxShadingGain; }))
			calibration.warnings.push_back(fmt::format(
				"{}: the corners get under a quarter of the centre's light, and will stay darker.",
				shot.name));
		calibration.shading.tables[kelvin] = *table;

		const Cells cells = flat.cells({ 32, 24 });
		auto &[base, tuned] = calibration.unevenness;
		base = std::max(base, unevennessOf(cells, calibration.base.shading, kelvin));
		tuned = std::max(tuned, unevennessOf(cells, calibration.shading, kelvin));
	}

	calibration.shading.mergeAlike();
	return {};
}

} /* namespace parcam::tune */
