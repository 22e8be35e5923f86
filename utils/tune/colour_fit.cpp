/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour matrices with the least mean CIEDE2000 */

#include <algorithm>
#include <cmath>

#include "least_squares.h"
#include "steps.h"

namespace parcam::tune {

namespace {

/* In mireds. */
constexpr double kSameLight = 12.0;
constexpr double kOtherLight = 60.0;

/* The coefficients off the diagonal. Each row adds up to 1, so that grey stays grey. */
using Mixing = std::array<double, 6>;
using Miss = std::array<double, 3>;

Matrix toMatrix(const Mixing &m)
{
	return { 1.0 - m[0] - m[1], m[0], m[1],
		 m[2], 1.0 - m[2] - m[3], m[3],
		 m[4], m[5], 1.0 - m[4] - m[5] };
}

struct Sample {
	Miss miss(const Mixing &mixing) const
	{
		const Matrix matrix = toMatrix(mixing);
		Rgb shown{};
		for (size_t i = 0; i < matrix.size(); i++)
			shown[i / 3] += matrix[i] * balanced[i % 3];
		return differenceVector(wanted, toLab(shown));
	}

	Rgb balanced;
	Lab wanted;
};

/* A miss of much more than 1 counts by its size, not its square, so one bad patch bends little. */
double cost(const Miss &miss)
{
	return std::sqrt(1.0 + squared(miss[0]) + squared(miss[1]) + squared(miss[2]));
}

double totalCost(const std::vector<Sample> &samples, const Mixing &mixing)
{
	double total = 0.0;
	for (const Sample &sample : samples)
		total += cost(sample.miss(mixing));
	return total;
}

/* One of Levenberg and Marquardt's steps. */
Mixing improve(const std::vector<Sample> &samples, Mixing mixing, double damping)
{
	constexpr double kNudge = 1e-5;
	LeastSquares equations(mixing.size());

	for (const Sample &sample : samples) {
		const Miss miss = sample.miss(mixing);
		std::array<std::vector<LeastSquares::Term>, 3> slopes;
		for (size_t i = 0; i < mixing.size(); i++) {
			Mixing nudged = mixing;
			nudged[i] += kNudge;
			const Miss moved = sample.miss(nudged);
			for (size_t axis = 0; axis < miss.size(); axis++)
				slopes[axis].push_back({ i, (moved[axis] - miss[axis]) / kNudge });
		}
		for (size_t axis = 0; axis < miss.size(); axis++)
			equations.add(slopes[axis], -miss[axis], 1.0 / cost(miss));
	}
	for (size_t i = 0; i < mixing.size(); i++)
		equations.add({ { i, 1.0 } }, 0.0, damping);

	if (const std::optional<std::vector<double>> step = equations.solve())
		std::ranges::transform(mixing, *step, mixing.begin(), std::plus());
	return mixing;
}

} /* namespace */

Matrix fitMatrix(const PatchColours &colours, const std::array<bool, kPatches> &leftOut)
{
	constexpr unsigned int kSteps = 60;
	/* Keeps the diagonal within the 8 that the ISP takes. */
	constexpr double kMostMixing = 3.5;

	const Rgb white = whiteLevels(colours);
	std::vector<Sample> samples;
	for (size_t patch = 0; patch < kPatches; patch++) {
		const auto [red, green, blue] = colours[patch];
		if (!leftOut[patch])
			samples.push_back({ { red / white[Red], green / white[Green], blue / white[Blue] },
					    toLab(referenceColours()[patch]) });
	}

	Mixing best{};
	double damping = 100.0;
	for (unsigned int step = 0; step < kSteps; step++) {
		const Mixing tried = improve(samples, best, damping);
		const bool better =
			totalCost(samples, tried) < totalCost(samples, best) &&
			std::ranges::all_of(tried, [](double value) { return std::abs(value) < kMostMixing; });
		best = better ? tried : best;
		damping *= better ? 0.5 : 4.0;
	}
	return toMatrix(best);
}

void fitMatrices(Calibration &calibration)
{
	std::map<double, Matrix> &matrices = calibration.matrices;
	for (const std::vector<const Chart *> &charts : byLight(calibration.charts)) {
		Matrix &mean = matrices[meanKelvin(charts)];
		for (const Chart *chart : charts) {
			const Matrix matrix = fitMatrix(chart->colours, chart->clipped);
			for (size_t i = 0; i < mean.size(); i++)
				mean[i] += matrix[i] / static_cast<double>(charts.size());
		}
	}

	/* A base with a curve is for this sensor, and knows best about light that no chart came near. */
	const double warmest = mired(matrices.begin()->first);
	const double coolest = mired(matrices.rbegin()->first);
	for (const auto &[kelvin, matrix] : calibration.base.matrices) {
		if (calibration.base.curve.size() > 1 &&
		    (mired(kelvin) > warmest + kOtherLight || mired(kelvin) < coolest - kOtherLight))
			matrices.emplace(kelvin, matrix);
	}
}

std::vector<std::vector<const Chart *>> byLight(const std::vector<Chart> &charts)
{
	std::multimap<double, const Chart *> sorted;
	for (const Chart &chart : charts)
		sorted.emplace(chart.kelvin, &chart);

	std::vector<std::vector<const Chart *>> lights;
	for (const auto &[kelvin, chart] : sorted) {
		if (lights.empty() || mired(lights.back().back()->kelvin) - mired(kelvin) > kSameLight)
			lights.emplace_back();
		lights.back().push_back(chart);
	}
	return lights;
}

double meanKelvin(const std::vector<const Chart *> &charts)
{
	double sum = 0.0;
	for (const Chart *chart : charts)
		sum += chart->kelvin;
	return std::round(sum / static_cast<double>(charts.size()));
}

} /* namespace parcam::tune */
