/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the shots say about a camera */

#include "calibration.h"

#include <algorithm>
#include <cmath>

#include "least_squares.h"

namespace parcam::tune {

double Noise::variance(double gain, double level) const
{
	return shot * gain * level + squared(read * gain) + squared(floor);
}

White whiteAt(const std::vector<White> &curve, double kelvin)
{
	const auto above = std::ranges::lower_bound(curve, kelvin, {}, &White::kelvin);
	if (above == curve.begin() || above == curve.end()) {
		const White &end = above == curve.begin() ? curve.front() : curve.back();
		return { kelvin, end.red, end.blue };
	}

	const White &below = *std::prev(above);
	const double share = (mired(kelvin) - mired(below.kelvin)) / (mired(above->kelvin) - mired(below.kelvin));
	return { kelvin, below.red * std::pow(above->red / below.red, share),
		 below.blue * std::pow(above->blue / below.blue, share) };
}

Matrix matrixAt(const std::map<double, Matrix> &matrices, double kelvin)
{
	const auto above = matrices.lower_bound(kelvin);
	if (above == matrices.begin() || above == matrices.end())
		return above == matrices.begin() ? above->second : matrices.rbegin()->second;

	const auto below = std::prev(above);
	const double share = (kelvin - below->first) / (above->first - below->first);
	Matrix matrix{};
	for (size_t i = 0; i < matrix.size(); i++)
		matrix[i] = std::lerp(below->second[i], above->second[i], share);
	return matrix;
}

Base Base::read(const yaml::Node &tuning, bool simulated)
{
	const auto number = [](const yaml::Node &node) { return node.number(-HUGE_VAL, HUGE_VAL, 1.0); };

	Base base;
	if (const yaml::Node level = tuning["black_level"]["level"])
		base.blackLevel = number(level);
	base.whiteLevel = number(tuning["black_level"]["white_level"]);
	base.flare = tuning["flare"]["share"].number(0.0, 1.0, 0.0);
	if (simulated || !tuning["shading"]["simulated"].boolean(false))
		base.shading = Shading::read(tuning["shading"]);

	for (const yaml::Node &item : tuning["awb"]["curve"].items())
		base.curve.push_back({ number(item["kelvin"]), number(item["red"]), number(item["blue"]) });
	std::ranges::sort(base.curve, {}, &White::kelvin);

	for (const yaml::Node &item : tuning["ccm"]["matrices"].items())
		std::ranges::copy(item["matrix"].numbers(-HUGE_VAL, HUGE_VAL, Matrix().size()),
				  base.matrices[number(item["kelvin"])].begin());
	return base;
}

std::optional<double> Calibration::blackOf(const ShotFile &shot) const
{
	/* A DNG's figure is rounded to a code, so only a larger difference means that black has moved. */
	constexpr double kMoved = 1.5;
	const double maxValue = format.maxValue();

	if (darks.empty()) {
		if (shot.raw.blackLevel)
			return *shot.raw.blackLevel / maxValue;
		return blackLevel ? blackLevel : base.blackLevel;
	}

	const DarkLevel &nearest = *std::ranges::min_element(darks, {}, [&](const DarkLevel &dark) {
		return std::pair(std::abs(std::log(dark.shot->gain() / shot.gain())),
				 std::abs(dark.shot->seconds() - shot.seconds()));
	});

	const std::optional<double> &then = nearest.shot->raw.blackLevel;
	const double moved = then && shot.raw.blackLevel ? *shot.raw.blackLevel - *then : 0.0;
	return nearest.level + (std::abs(moved) > kMoved ? moved / maxValue : 0.0);
}

double Calibration::clipLevelOf(const ShotFile &shot) const
{
	constexpr double kNearlyWhite = 0.98;
	return kNearlyWhite * std::min(base.whiteLevel, shot.raw.whiteLevel.value_or(HUGE_VAL) / format.maxValue());
}

Mosaic Calibration::corrected(Mosaic mosaic, const ShotFile &shot) const
{
	const auto [width, height] = format.size;
	std::vector<float> black(width, static_cast<float>(blackOf(shot).value_or(0.0)));
	for (unsigned int x = 0; columns && x < width; x++)
		black[x] += static_cast<float>(columns->offsets[x] * (columns->followGain ? shot.gain() : 1.0));

	for (unsigned int y = 0; y < height; y++) {
		for (unsigned int x = 0; x < width; x++)
			mosaic.at({ y, x }) -= black[x];
	}

	/* A sample at zero has lost its offset, so it counts as black. */
	for (size_t i = 0; darkFrame && i < mosaic.levels.size(); i++) {
		const float level =
			mosaic.levels[i] - darkFrame->offsets[i] * static_cast<float>(darkFrame->scale(shot));
		mosaic.levels[i] = mosaic.levels[i] > -black[i % width] ? level : std::min(level, 0.0F);
	}

	if (defects) {
		for (const auto &[pixel, deviation] : *defects)
			mosaic.at(pixel) = mosaic.neighbourMedian(pixel);
	}
	return mosaic;
}

} /* namespace parcam::tune */
