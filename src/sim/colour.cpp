/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What colour filters make of a scene under a given light */

#include "colour.h"

#include <cmath>

namespace parcam::sim {

namespace {

/* Wavelengths are in nanometres. */
constexpr int kShortest = 400;
constexpr int kLongest = 700;
constexpr int kStep = 5;
constexpr double kReferenceTemperature = 3200.0;

double bell(double wavelength, double peak, double width)
{
	const double distance = (wavelength - peak) / width;
	return std::exp(-0.5 * distance * distance);
}

double risingEdge(double wavelength, double middle)
{
	constexpr double kSoftness = 8.0;
	return 1.0 / (1.0 + std::exp((middle - wavelength) / kSoftness));
}

double blackBody(double wavelength, double temperature)
{
	constexpr double kSecondRadiationConstant = 1.4388e7;
	return std::pow(wavelength, -5.0) / std::expm1(kSecondRadiationConstant / (wavelength * temperature));
}

/*
 * A scene's colour stands for a mix of three reflectance spectra that add up to
 * white. The response is then linear in it, and a matrix can undo it.
 */
template<typename Sensitivity>
Weights integrate(double temperature, Sensitivity sensitivity)
{
	Weights weights{};
	double lux = 0.0;

	for (int wavelength = kShortest; wavelength <= kLongest; wavelength += kStep) {
		const double power = blackBody(wavelength, temperature);
		const double infraredCut = 1.0 - risingEdge(wavelength, 655.0);
		const double seen = power * infraredCut * sensitivity(wavelength);
		const double red = risingEdge(wavelength, 588.0);
		const double blue = 1.0 - risingEdge(wavelength, 490.0);

		weights[0] += seen * red;
		weights[1] += seen * (1.0 - red - blue);
		weights[2] += seen * blue;
		/* Close to the eye's luminous efficiency. */
		lux += power * bell(wavelength, 559.0, 42.0);
	}

	for (double &weight : weights)
		weight /= lux;
	return weights;
}

/* Scaled so that white gives that much at the reference temperature. */
template<typename Sensitivity>
Weights response(double temperature, double white, Sensitivity sensitivity)
{
	const Weights reference = integrate(kReferenceTemperature, sensitivity);
	Weights weights = integrate(temperature, sensitivity);

	for (double &weight : weights)
		weight *= white / (reference[0] + reference[1] + reference[2]);
	return weights;
}

} /* namespace */

std::array<Weights, 3> colourResponse(const Filters &filters, double temperature)
{
	const auto channel = [&](size_t index, double white) {
		return response(temperature, white, [&](double wavelength) {
			/* Typical pigments: the datasheets' curves have no figures. */
			const std::array<double, 3> passed{ risingEdge(wavelength, 580.0),
							    bell(wavelength, 535.0, 42.0),
							    bell(wavelength, 460.0, 32.0) };
			const double neighbours = (passed[0] + 2.0 * passed[1] + passed[2]) / 4.0;
			return std::lerp(passed[index], neighbours, filters.crosstalk);
		});
	};

	return { channel(0, filters.red), channel(1, 1.0), channel(2, filters.blue) };
}

Weights monoResponse(double temperature)
{
	/* Fits the VVL1070's table from 400 to 700 nm. */
	return response(temperature, 1.0, [](double wavelength) { return bell(wavelength, 620.0, 180.0); });
}

} /* namespace parcam::sim */
