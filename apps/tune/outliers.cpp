/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Chart shots that disagree with the rest */

#include <algorithm>
#include <cmath>
#include <numbers>

#include "least_squares.h"
#include "steps.h"

namespace parcam::tune {

namespace {

struct Outlier {
	size_t chart;
	std::string reason;
};

/* In even light, a matrix fits each of a camera's shots about equally well. */
std::optional<Outlier> findUnevenLight(const std::vector<Chart> &charts)
{
	constexpr double kWorseByFactor = 1.5;
	constexpr double kWorseBy = 0.75;
	if (charts.size() < 3)
		return std::nullopt;

	std::vector<double> errors;
	for (const Chart &chart : charts)
		errors.push_back(chart.matrixError);

	const size_t worst = std::ranges::max_element(errors) - errors.begin();
	std::ranges::sort(errors);
	const double usual = errors[(errors.size() - 1) / 2];
	if (errors.back() < kWorseByFactor * usual + kWorseBy)
		return std::nullopt;

	return Outlier{ worst, fmt::format("the best matrix for it leaves a mean CIEDE2000 of {:.1f}, where {:.1f} is "
					   "usual for the others. Look for mixed light, glare or a shadow on the chart",
					   errors.back(), usual) };
}

/* In natural logarithms of white's ratios. */
struct WhiteMiss {
	/* Towards orange. */
	double warmth;
	/* Towards magenta. */
	double tint;

	double size() const { return std::hypot(warmth, tint); }
};

/* How far each chart's white lies from the line, against mireds, through all but one of them. */
std::vector<WhiteMiss> missesWithout(const std::vector<Chart> &charts, size_t skipped)
{
	/* A weak pull towards a usual sensor's slopes, for charts that share one light. */
	constexpr std::array kUsualSlopes{ 0.0046, -0.0006 };
	constexpr double kPull = 100.0;

	const auto place = [](const Chart &chart) {
		const Rgb white = whiteLevels(chart.colours);
		return std::array{ std::log(white[Red] / white[Blue]) / std::numbers::sqrt2,
				   std::log(white[Red] * white[Blue] / squared(white[Green])) / std::numbers::sqrt2 };
	};

	std::vector<WhiteMiss> misses(charts.size());
	for (size_t axis = 0; axis < 2; axis++) {
		LeastSquares equations(2);
		equations.add({ { 1, 1.0 } }, kUsualSlopes[axis], kPull);
		for (size_t i = 0; i < charts.size(); i++) {
			if (i != skipped)
				equations.add({ { 0, 1.0 }, { 1, mired(charts[i].kelvin) } }, place(charts[i])[axis]);
		}

		const std::vector<double> line = equations.solve().value_or(std::vector(2, 0.0));
		for (size_t i = 0; i < charts.size(); i++)
			(axis ? misses[i].tint : misses[i].warmth) =
				place(charts[i])[axis] - line[0] - line[1] * mired(charts[i].kelvin);
	}
	return misses;
}

/* The suspect is the chart without which the others agree best. */
std::optional<Outlier> findStrayWhite(const std::vector<Chart> &charts)
{
	/* About 30 mireds, and more tint than fluorescent lamps have. */
	constexpr WhiteMiss kMostMiss{ 0.14, 0.2 };
	constexpr double kStandsOut = 3.0;
	if (charts.size() < 4)
		return std::nullopt;

	size_t suspect = 0;
	WhiteMiss miss{};
	double leastScatter = HUGE_VAL;
	for (size_t i = 0; i < charts.size(); i++) {
		const std::vector<WhiteMiss> misses = missesWithout(charts, i);
		double sum = 0.0;
		for (size_t other = 0; other < charts.size(); other++)
			sum += other == i ? 0.0 : squared(misses[other].size());

		if (const double scatter = std::sqrt(sum / static_cast<double>(charts.size() - 1));
		    scatter < leastScatter) {
			leastScatter = scatter;
			suspect = i;
			miss = misses[i];
		}
	}

	const bool tinted = std::abs(miss.tint) > kMostMiss.tint;
	if (!(tinted || std::abs(miss.warmth) > kMostMiss.warmth) || miss.size() < kStandsOut * leastScatter)
		return std::nullopt;

	const char *hue = tinted ? (miss.tint > 0.0 ? "pinker" : "greener") : (miss.warmth > 0.0 ? "redder" : "bluer");
	return Outlier{ suspect, fmt::format("its greys are {} than the other shots lead one to expect at {:.0f} K. "
					     "Look for other light on the chart, and check its temperature",
					     hue, charts[suspect].kelvin) };
}

} /* namespace */

void leaveOutOutliers(Calibration &calibration)
{
	std::vector<Chart> &charts = calibration.charts;

	/* Those that stay must be the majority. */
	for (size_t spare = (charts.size() - 1) / 2; spare; spare--) {
		estimateTemperatures(calibration);
		std::optional<Outlier> outlier = findUnevenLight(charts);
		if (!outlier)
			outlier = findStrayWhite(charts);
		if (!outlier)
			return;

		calibration.warnings.push_back(fmt::format("{}: disagrees with the rest, and was left out: {}.",
							   charts[outlier->chart].shot->name, outlier->reason));
		charts.erase(charts.begin() + static_cast<ptrdiff_t>(outlier->chart));
	}
}

} /* namespace parcam::tune */
