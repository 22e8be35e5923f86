/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour matrices with the least mean CIEDE2000 */

#include <algorithm>
#include <cmath>
#include <numeric>

#include "least_squares.h"
#include "steps.h"

namespace parcam::tune {

namespace {

/* In mireds. */
constexpr double kOtherLight = 60.0;
/* Keeps the diagonal within the 8 that the ISP takes. */
constexpr double kMostMixing = 3.5;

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
	Miss miss(const Mixing &mixing) const { return miss(toMatrix(mixing)); }

	Miss miss(const Matrix &matrix) const
	{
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

std::vector<Sample> samplesOf(const PatchColours &colours, const std::array<bool, kPatches> &leftOut)
{
	const Rgb white = whiteLevels(colours);
	std::vector<Sample> samples;
	for (size_t patch = 0; patch < kPatches; patch++) {
		const auto [red, green, blue] = colours[patch];
		if (!leftOut[patch])
			samples.push_back({ { red / white[Red], green / white[Green], blue / white[Blue] },
					    toLab(referenceColours()[patch]) });
	}
	return samples;
}

/*
 * Under other light, a colour that has grown stronger leaks more into the others.
 * The exponent best predicts one matrix from another in Raspberry Pi's tunings.
 */
Matrix carried(const Matrix &matrix, const White &from, const White &to)
{
	constexpr double kExponent = 0.4;
	const Rgb growth{ std::pow(to.red / from.red, kExponent), 1.0, std::pow(to.blue / from.blue, kExponent) };
	const auto mixing = [&](Channel row, Channel column) {
		return std::clamp(matrix[3 * row + column] * growth[column] / growth[row], -kMostMixing, kMostMixing);
	};
	return toMatrix({ mixing(Red, Green), mixing(Red, Blue), mixing(Green, Red), mixing(Green, Blue),
			  mixing(Blue, Red), mixing(Blue, Green) });
}

/*
 * A matrix from one light alone may do worse under another than a generic one.
 * So it gives way to the base's, as its likely error outgrows its lead at home.
 */
void extendToOtherLights(Calibration &calibration)
{
	constexpr std::array kKelvins{ 2500.0, 3200.0, 4000.0, 5000.0, 6500.0, 8000.0 };
	/* The CIEDE2000 of a carried matrix, again in Raspberry Pi's tunings. */
	constexpr double kErrorPerMired = 0.018;

	const std::map<double, Matrix> fitted = calibration.matrices;
	const std::map<double, Matrix> &base = calibration.base.matrices;

	double lead = 0.0;
	for (const Chart &chart : calibration.charts)
		lead += (matrixError(matrixAt(base, chart.kelvin), chart) -
			 matrixError(matrixAt(fitted, chart.kelvin), chart)) /
			static_cast<double>(calibration.charts.size());

	for (double kelvin : kKelvins) {
		const double home = std::clamp(kelvin, fitted.begin()->first, fitted.rbegin()->first);
		const double distance = std::abs(mired(kelvin) - mired(home));
		if (distance < kSameLight)
			continue;

		const double trust = squared(std::max(lead, 0.0)) /
				     (squared(lead) + squared(kErrorPerMired * distance));
		const Matrix own = carried(matrixAt(fitted, home), whiteAt(calibration.curve, home),
					   whiteAt(calibration.curve, kelvin));
		std::ranges::transform(matrixAt(base, kelvin), own, calibration.matrices[kelvin].begin(),
				       [&](double generic, double value) { return std::lerp(generic, value, trust); });
	}
}

/* A camera interpolates by kelvins, but a matrix changes evenly with mireds. Across a wide gap that shows. */
void bridgeGaps(std::map<double, Matrix> &matrices)
{
	constexpr double kWidestGap = 100.0;

	for (auto above = std::next(matrices.begin()); above != matrices.end(); ++above) {
		const auto below = std::prev(above);
		if (mired(below->first) - mired(above->first) > kWidestGap) {
			const double middle = mired(std::midpoint(mired(below->first), mired(above->first)));
			std::ranges::transform(below->second, above->second, matrices[std::round(middle)].begin(),
					       [](double a, double b) { return std::midpoint(a, b); });
		}
	}
}

} /* namespace */

double matrixError(const Matrix &matrix, const Chart &chart)
{
	const std::vector<Sample> samples = samplesOf(chart.colours, chart.clipped);
	double sum = 0.0;
	for (const Sample &sample : samples) {
		const auto [x, y, z] = sample.miss(matrix);
		sum += std::hypot(x, y, z);
	}
	return sum / static_cast<double>(samples.size());
}

Matrix fitMatrix(const PatchColours &colours, const std::array<bool, kPatches> &leftOut)
{
	constexpr unsigned int kSteps = 60;
	const std::vector<Sample> samples = samplesOf(colours, leftOut);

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
	matrices.clear();
	for (const std::vector<const Chart *> &charts : byLight(calibration.charts)) {
		Matrix &mean = matrices[meanKelvin(charts)];
		for (const Chart *chart : charts) {
			for (size_t i = 0; i < mean.size(); i++)
				mean[i] += chart->matrix[i] / static_cast<double>(charts.size());
		}
	}

	bridgeGaps(matrices);

	const Base &base = calibration.base;
	const double warmest = mired(matrices.begin()->first);
	const double coolest = mired(matrices.rbegin()->first);

	if (base.curve.size() > 1) {
		/* A base with a curve is for this sensor, and knows best about light that no chart came near. */
		for (const auto &[kelvin, matrix] : base.matrices) {
			if (mired(kelvin) > warmest + kOtherLight || mired(kelvin) < coolest - kOtherLight)
				matrices.emplace(kelvin, matrix);
		}
	} else if (!base.matrices.empty() && warmest - coolest < kOtherLight) {
		extendToOtherLights(calibration);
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
