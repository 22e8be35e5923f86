/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How bright each zone of the scene is, even where the frame clipped */

#include "ipa/algorithms/ae/scene_model.h"

#include <algorithm>
#include <cmath>

#include <libipa/histogram.h>

namespace parcam::ipa {

namespace {

using isp::Statistics;
using Zone = Statistics::Zone;

/* Fewer zones, or a looser fit, could be chance. */
constexpr double kMinCommonZones = 12;
constexpr double kMinCorrelation = 0.9;
/* The darkest pixels that are surely more than defects. */
constexpr double kDarkQuantile = 0.002;

/* Green, unless a strong red or blue would clip long before it. */
double level(const Zone &zone)
{
	constexpr float kOtherColours = 0.6F;
	return std::max({ zone.green, kOtherColours * zone.red, kOtherColours * zone.blue });
}

double clippedShare(const Zone &zone)
{
	return zone.cells ? static_cast<double>(zone.clippedCells) / zone.cells : 0.0;
}

bool isLinear(const Zone &zone)
{
	return zone.cells && clippedShare(zone) < 0.03;
}

/* How a frame's levels follow the reference's, over the zones that clip in neither. */
struct Fit {
	double ratio;
	/* What the frame would show for a black zone: the error in its black level. */
	double offset;
};

std::optional<Fit> fitSameScene(const Statistics &reference, const Statistics &frame)
{
	double n = 0.0, sx = 0.0, sy = 0.0, sxx = 0.0, sxy = 0.0, syy = 0.0;

	for (size_t i = 0; i < kZones; i++) {
		if (!isLinear(reference.zones[i]) || !isLinear(frame.zones[i]))
			continue;

		const double x = level(reference.zones[i]);
		const double y = level(frame.zones[i]);
		n++;
		sx += x;
		sy += y;
		sxx += x * x;
		sxy += x * y;
		syy += y * y;
	}

	const double covariance = n * sxy - sx * sy;
	const double variance = n * sxx - sx * sx;
	if (n < kMinCommonZones || sx <= 0.0 || covariance <= 0.0 ||
	    covariance < kMinCorrelation * std::sqrt(variance * (n * syy - sy * sy)))
		return std::nullopt;

	return Fit{ sy / sx, (sy - sx * covariance / variance) / n };
}

double unclippedShare(const libcamera::ipa::Histogram &histogram)
{
	const double below =
		static_cast<double>(histogram.cumulativeFrequency(Statistics::kClipLevel * Statistics::kBins));
	return histogram.total() ? below / static_cast<double>(histogram.total()) : 1.0;
}

/*
 * With too few zones left to compare, the darkest pixels still tell by how much
 * the light rose at least: as many are unclipped now as were below some level then.
 */
double leastRatio(const Statistics &reference, double unclipped)
{
	const libcamera::ipa::Histogram before(reference.histogram);
	if (!before.total())
		return 1.0;

	/* One bin more allows for the noise in the reference's shadows. */
	const double bin = before.quantile(std::max(unclipped, kDarkQuantile)) + 1.0;
	return Statistics::kClipLevel * Statistics::kBins / bin;
}

/*
 * With nothing to go by, a cautious guess at the mean of what clipped: the more
 * of the histogram is in its last bins, the further past them the scene reaches.
 */
double hiddenLevel(double unclipped)
{
	return std::pow(std::max(unclipped, kDarkQuantile), -0.35);
}

} /* namespace */

Radiances Radiances::within(const Area &area) const
{
	const auto source = [](size_t zone, size_t zones, double start, double length) {
		const double centre = start * static_cast<double>(zones) + (static_cast<double>(zone) + 0.5) * length;
		return std::min(static_cast<size_t>(centre), zones - 1);
	};

	Radiances part;
	for (size_t i = 0; i < kZones; i++) {
		constexpr size_t kColumns = Statistics::kZoneColumns;
		const size_t from = source(i / kColumns, Statistics::kZoneRows, area.y, area.height) * kColumns +
				    source(i % kColumns, kColumns, area.x, area.width);
		part.radiance[i] = radiance[from];
		part.present[i] = present[from];
	}

	return part.empty() ? *this : part;
}

Radiances SceneModel::observe(const Statistics &statistics, double exposure, double floor) const
{
	const double unclipped = unclippedShare(libcamera::ipa::Histogram(statistics.histogram));
	const std::optional<Fit> fit = reference_ ? fitSameScene(*reference_, statistics) : std::nullopt;

	double ratio = 0.0;
	if (fit)
		ratio = fit->ratio;
	else if (reference_ && unclipped < 0.5)
		ratio = leastRatio(*reference_, unclipped);

	/* In a dark frame, a fraction of a code in the black level is a large error. The fit halves it. */
	const bool dark = fit && fit->ratio < 0.7;
	const double offset = dark ? std::clamp(fit->offset, -2.0 * floor, 2.0 * floor) : 0.0;
	const double blackDoubt = dark ? floor : 2.0 * floor;
	const double hidden = hiddenLevel(unclipped);

	Radiances scene;
	for (size_t i = 0; i < kZones; i++) {
		const Zone &zone = statistics.zones[i];
		double estimate = level(zone) - offset;

		/* The root stands for the cells beside the clipped ones, where many chips already bend. */
		if (!isLinear(zone) && ratio > 0.0)
			estimate = std::max(estimate, ratio * level(reference_->zones[i]));
		else if (!isLinear(zone))
			estimate += (hidden - 1.0) * std::sqrt(clippedShare(zone));

		/* Erring towards a brighter scene lets the next step finish the climb, with no overshoot. */
		scene.radiance[i] = static_cast<float>(std::hypot(std::max(estimate, 0.0), blackDoubt) / exposure);
		scene.present[i] = zone.cells != 0;
	}

	return scene;
}

} /* namespace parcam::ipa */
