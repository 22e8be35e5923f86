/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What colour filters make of a scene under a given light */

#include "colour.h"

#include <cmath>

namespace parcam::sim {

namespace {

/* Wavelengths are in nanometres. */
constexpr int kShortest = 400;
constexpr int kLongestSeen = 700;
constexpr int kLongest = 1000;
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
Weights integrate(const Spectrum &light, bool infraredCut, Sensitivity sensitivity)
{
	Weights weights{};
	double lux = 0.0;

	for (int wavelength = kShortest; wavelength <= (infraredCut ? kLongestSeen : kLongest); wavelength += kStep) {
		const double emitted = light.infrared ? 1.0 : 1.0 - risingEdge(wavelength, kLongestSeen);
		const double power = emitted * blackBody(wavelength, light.temperature);
		/* With no filter, it is silicon's own response that ends. */
		const double passed = infraredCut ? 1.0 - risingEdge(wavelength, 655.0)
						  : bell(std::max(wavelength, 650), 650.0, 150.0);
		const double seen = power * passed * sensitivity(wavelength);
		/* A picture does not say what a surface reflects of infrared, so that is the mean of its colours. */
		const double infrared = infraredCut ? 0.0 : risingEdge(wavelength, 720.0);
		const double red = risingEdge(wavelength, 588.0);
		const double blue = 1.0 - risingEdge(wavelength, 490.0);

		weights[0] += seen * std::lerp(red, 1.0 / 3, infrared);
		weights[1] += seen * std::lerp(1.0 - red - blue, 1.0 / 3, infrared);
		weights[2] += seen * std::lerp(blue, 1.0 / 3, infrared);
		/* Close to the eye's luminous efficiency. */
		lux += power * bell(wavelength, 559.0, 42.0);
	}

	for (double &weight : weights)
		weight /= lux;
	return weights;
}

/* What makes white give that much at the reference temperature, behind an infrared cut. */
template<typename Sensitivity>
double scaleFor(double white, Sensitivity sensitivity)
{
	const Weights reference = integrate({ kReferenceTemperature }, true, sensitivity);
	return white / (reference[0] + reference[1] + reference[2]);
}

template<typename Sensitivity>
Weights response(const Spectrum &light, bool infraredCut, double white, Sensitivity sensitivity)
{
	const double scale = scaleFor(white, sensitivity);
	Weights weights = integrate(light, infraredCut, sensitivity);

	for (double &weight : weights)
		weight *= scale;
	return weights;
}

/* What the red, green or blue filter passes of each wavelength. */
auto pigment(const Filters &filters, size_t index)
{
	return [crosstalk = filters.crosstalk, index](double wavelength) {
		/* Typical pigments: the datasheets' curves have no figures. */
		const std::array<double, 3> passed{ risingEdge(wavelength, 580.0), bell(wavelength, 535.0, 42.0),
						    bell(wavelength, 460.0, 32.0) };
		const double neighbours = (passed[0] + 2.0 * passed[1] + passed[2]) / 4.0;
		/* All three are clear to infrared. */
		return std::lerp(std::lerp(passed[index], neighbours, crosstalk), 1.0, risingEdge(wavelength, 790.0));
	};
}

Weights ofMeanColour(double white)
{
	return { white / 3, white / 3, white / 3 };
}

} /* namespace */

Response colourResponse(const Filters &filters, const Spectrum &light)
{
	const auto channel = [&](size_t index, double white) {
		return response(light, filters.infraredCut, white, pigment(filters, index));
	};
	return { channel(0, filters.red), channel(1, 1.0), channel(2, filters.blue) };
}

Weights monoResponse(const Filters &filters, const Spectrum &light)
{
	/* Fits the VVL1070's table from 400 to 700 nm. */
	return response(light, filters.infraredCut, 1.0,
			[](double wavelength) { return bell(wavelength, 620.0, 180.0); });
}

Response lampResponse(const Filters &filters)
{
	const auto channel = [&](size_t index, double white) {
		return ofMeanColour(scaleFor(white, pigment(filters, index)) / scaleFor(1.0, pigment(filters, 1)));
	};
	return { channel(0, filters.red), channel(1, 1.0), channel(2, filters.blue) };
}

Response monoLampResponse()
{
	return { ofMeanColour(1.0), ofMeanColour(1.0), ofMeanColour(1.0) };
}

} /* namespace parcam::sim */
