/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the shots through the steps of a calibration */

#include "steps.h"

#include <algorithm>
#include <tuple>

namespace parcam::tune {

namespace {

template<typename Inspect>
std::vector<const ShotFile *> goodShots(const std::vector<ShotFile> &shots, Kind kind, Problems &problems,
					Inspect inspect)
{
	std::vector<const ShotFile *> good;
	for (const ShotFile &shot : shots) {
		if (shot.kind != kind)
			continue;
		if (const Status status = inspect(shot))
			good.push_back(&shot);
		else
			problems.add(status.error());
	}
	return good;
}

/* A shot that does not claim to show a chart is left out if it shows none, unless that leaves nothing. */
void locateCharts(const std::vector<ShotFile> &shots, Calibration &calibration, Problems &problems,
		  const Progress &progress)
{
	std::vector<Error> chartless;
	for (const ShotFile &shot : shots) {
		if (shot.kind == Kind::Dark || shot.kind == Kind::Flat)
			continue;

		progress(fmt::format("Looking for the chart in {}", shot.name));
		if (const Result<Chart> chart = locateChart(shot, calibration))
			calibration.charts.push_back(*chart);
		else if (shot.kind == Kind::Chart || shot.corners || chart.error().code == kWrongOrder)
			problems.add(chart.error());
		else
			chartless.push_back(chart.error());
	}

	for (const Error &problem : chartless) {
		if (chartless.size() == shots.size())
			problems.add(problem);
		else
			calibration.warnings.push_back(problem.message + ". It was left out.");
	}
}

void warnOfGaps(Calibration &calibration)
{
	std::vector<std::string> &warnings = calibration.warnings;
	if (calibration.darks.empty())
		warnings.emplace_back("There is no dark shot, so hot pixels and the column pattern were not measured.");
	if (calibration.shading.tables.empty())
		warnings.emplace_back("There is no flat shot, so lens shading and weak pixels were not measured.");
	if (calibration.darkFrame && calibration.darkFrame->biasesOpticalBlack && calibration.shading.tables.empty())
		warnings.emplace_back("Many pixels clip at zero in the dark. Only a flat shot can give their offsets.");
	if (calibration.charts.empty())
		warnings.emplace_back(
			calibration.mono()
				? "There is no chart shot, so lux was not measured."
				: "There is no chart shot, so white balance, colour and lux were not measured.");

	const auto &samples = calibration.noiseSamples;
	if (calibration.noise &&
	    std::ranges::all_of(samples, [&](const NoiseSample &sample) { return sample.gain == samples[0].gain; }))
		warnings.emplace_back("All shots have one gain, so the noise at other gains is extrapolated.");
}

} /* namespace */

/* By rising gain, then exposure. */
std::vector<Stack> stacksOf(const std::vector<const ShotFile *> &shots)
{
	std::map<std::tuple<double, double, double>, Stack> sorted;
	for (const ShotFile *shot : shots)
		sorted[{ shot->gain(), shot->seconds(), shot->kind == Kind::Dark ? 0.0 : shot->kelvin.value_or(0.0) }]
			.push_back(shot);

	std::vector<Stack> stacks;
	for (auto &[settings, stack] : sorted)
		stacks.push_back(std::move(stack));
	return stacks;
}

Mosaic average(const Stack &stack)
{
	Mosaic mean(stack[0]->raw);
	for (size_t count = 2; count <= stack.size(); count++) {
		const float share = 1.0F / static_cast<float>(count);
		std::ranges::transform(mean.levels, Mosaic(stack[count - 1]->raw).levels, mean.levels.begin(),
				       [&](float before, float level) { return before + share * (level - before); });
	}
	return mean;
}

Status fitColour(Calibration &calibration)
{
	fitFlare(calibration);
	if (calibration.charts.empty() || calibration.mono())
		return {};

	PARCAM_TRY(fitWhiteCurve(calibration));
	fitMatrices(calibration);
	return {};
}

Result<Calibration> calibrate(const std::vector<ShotFile> &shots, Base base, Size grid, const Progress &progress)
{
	Calibration calibration;
	calibration.format = shots[0].raw.format;
	calibration.model = modelOf(shots);
	calibration.base = std::move(base);
	calibration.shading.grid = grid;
	calibration.warnings = readerWarnings(shots);

	Problems problems;
	if (const auto darks = goodShots(shots, Kind::Dark, problems, inspectDark); !darks.empty()) {
		progress("Measuring black, columns and hot pixels");
		measureDarks(darks, calibration);
	}

	locateCharts(shots, calibration, problems, progress);
	if (std::ranges::any_of(calibration.charts,
				[&](const Chart &chart) { return !calibration.blackOf(*chart.shot); })) {
		calibration.blackLevel = blackFromCharts(calibration);
		calibration.blackIsEstimated = true;
		calibration.warnings.emplace_back("The black level is estimated from the chart shots, and may include "
						  "flare. A dark shot would settle it.");
	}

	const auto flats = goodShots(shots, Kind::Flat, problems,
				     [&](const ShotFile &shot) { return inspectFlat(shot, calibration); });
	if (!flats.empty()) {
		progress("Measuring shading, noise and weak pixels");
		if (const Status status = measureFlats(flats, calibration); !status)
			problems.add(status.error());
	}

	for (Chart &chart : calibration.charts) {
		if (const Status status = measureChart(chart, calibration); !status)
			problems.add(status.error());
	}
	PARCAM_TRY(problems.status());

	if (!calibration.charts.empty() && !calibration.mono()) {
		progress("Fitting white balance and colour");
		for (Chart &chart : calibration.charts) {
			chart.matrix = fitMatrix(chart.colours, chart.clipped);
			chart.matrixError = matrixError(chart.matrix, chart);
		}
		leaveOutOutliers(calibration);
	}
	PARCAM_TRY(fitColour(calibration));

	fitLux(calibration);
	limitDefects(calibration);
	calibration.noise = fitNoise(calibration.noiseSamples);
	warnOfGaps(calibration);
	return calibration;
}

} /* namespace parcam::tune */
