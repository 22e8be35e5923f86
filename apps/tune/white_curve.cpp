/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sensor's white against colour temperature */

#include <algorithm>
#include <cmath>

#include "steps.h"

namespace parcam::tune {

namespace {

/* The range of AWB's automatic mode. */
constexpr double kWarmest = 1800.0;
constexpr double kCoolest = 15000.0;
/* In mireds. Lights that are closer say little about the curve's slope. */
constexpr double kLeastSpan = 60.0;

/* Against mireds, the logarithms of white's red and blue are close to straight lines. */
struct Line {
	static Line through(const White &from, const White &to)
	{
		const double span = mired(to.kelvin) - mired(from.kelvin);
		return { from, std::log(to.red / from.red) / span, std::log(to.blue / from.blue) / span };
	}

	White at(double kelvin) const
	{
		const double step = mired(kelvin) - mired(anchor.kelvin);
		return { kelvin, anchor.red * std::exp(redSlope * step), anchor.blue * std::exp(blueSlope * step) };
	}

	double kelvinOf(const White &white) const
	{
		const double warmth = std::log(white.red / white.blue * anchor.blue / anchor.red);
		return mired(std::clamp(mired(anchor.kelvin) + warmth / (redSlope - blueSlope), mired(12000.0),
					mired(2000.0)));
	}

	White anchor;
	double redSlope;
	double blueSlope;
};

/* The slopes are Wien's law's, between the usual filters' wavelengths of 605, 540 and 475 nm. */
constexpr Line kUsualSensor{ { kUsualKelvin, 0.55, 0.6 }, 0.00286, -0.00365 };

std::optional<Line> lineOf(const std::vector<White> &curve)
{
	if (curve.empty() || mired(curve.front().kelvin) - mired(curve.back().kelvin) < kLeastSpan)
		return std::nullopt;

	const Line line = Line::through(curve.front(), curve.back());
	return line.redSlope > line.blueSlope ? std::optional(line) : std::nullopt;
}

White meanWhite(const std::vector<const Chart *> &charts)
{
	White mean{ meanKelvin(charts), 1.0, 1.0 };
	for (const Chart *chart : charts) {
		const Rgb white = whiteLevels(chart->colours);
		mean.red *= std::pow(white[Red] / white[Green], 1.0 / static_cast<double>(charts.size()));
		mean.blue *= std::pow(white[Blue] / white[Green], 1.0 / static_cast<double>(charts.size()));
	}
	return mean;
}

/* From the best that there is: the charts, the base tuning, or a usual sensor. */
Line bestLine(const std::vector<White> &measured, const Base &base)
{
	Line line = lineOf(measured).value_or(lineOf(base.curve).value_or(kUsualSensor));
	if (!measured.empty())
		line.anchor = measured[measured.size() / 2];
	return line;
}

} /* namespace */

void estimateTemperatures(Calibration &calibration)
{
	std::vector<Chart> labelled;
	std::ranges::copy_if(calibration.charts, std::back_inserter(labelled),
			     [](const Chart &chart) { return chart.shot->kelvin.has_value(); });

	std::vector<White> known;
	std::ranges::transform(byLight(labelled), std::back_inserter(known), meanWhite);
	const Line line = bestLine(known, calibration.base);

	for (Chart &chart : calibration.charts) {
		if (!chart.shot->kelvin)
			chart.kelvin = 10.0 * std::round(line.kelvinOf(meanWhite({ &chart })) / 10.0);
	}
}

Status fitWhiteCurve(Calibration &calibration)
{
	estimateTemperatures(calibration);
	for (const Chart &chart : calibration.charts) {
		if (!chart.shot->kelvin)
			calibration.warnings.push_back(
				fmt::format("{}: its colour temperature is not given, and was estimated at {:.0f} K. "
					    "That affects the kelvins that the camera reports, not its colours.",
					    chart.shot->name, chart.kelvin));
	}

	const auto lights = byLight(calibration.charts);
	std::vector<White> &curve = calibration.curve;
	curve.clear();
	std::ranges::transform(lights, std::back_inserter(curve), meanWhite);

	for (size_t i = 1; i < curve.size(); i++) {
		if (curve[i].red / curve[i].blue >= curve[i - 1].red / curve[i - 1].blue)
			return error(EINVAL,
				     "{}: at {:.0f} K, it should be bluer than {} at {:.0f} K, but is not; check both "
				     "temperatures",
				     lights[i][0]->shot->path, curve[i].kelvin, lights[i - 1][0]->shot->name,
				     curve[i - 1].kelvin);
	}

	if (!lineOf(curve))
		calibration.warnings.push_back(
			fmt::format("The charts cover only light of about {:.0f} K. White balance under other light is "
				    "extrapolated: add charts under warm light and daylight.",
				    curve[0].kelvin));

	Line line = bestLine(curve, calibration.base);
	if (line.anchor = curve.front(); line.anchor.kelvin > kWarmest)
		curve.insert(curve.begin(), line.at(kWarmest));
	if (line.anchor = curve.back(); line.anchor.kelvin < kCoolest)
		curve.push_back(line.at(kCoolest));
	return {};
}

} /* namespace parcam::tune */
