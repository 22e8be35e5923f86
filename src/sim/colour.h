/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What colour filters make of a scene under a given light */

#pragma once

#include <array>

namespace parcam::sim {

struct Filters {
	/* The response to white at 3200 K, against green's. */
	double red = 1.0;
	double blue = 1.0;
	/* The share of a pixel's charge that comes through its neighbours' filters. */
	double crosstalk = 0.0;
	/* The lens has a filter that stops infrared. The figures above are with it. */
	bool infraredCut = true;
};

/* Weights of a scene's linear red, green and blue. */
using Weights = std::array<double, 3>;
/* Of the red, green and blue pixels. */
using Response = std::array<Weights, 3>;

/* A black body's light. */
struct Spectrum {
	double temperature = 0.0;
	/* If not, it ends with the visible, as an LED's does. */
	bool infrared = true;
};

/* For each lux. Green's response to white is 1 at 3200 K, where datasheets measure. */
Response colourResponse(const Filters &filters, const Spectrum &light);

/* The same for pixels with no colour filter. */
Weights monoResponse(const Filters &filters, const Spectrum &light);

/* To an 850 nm lamp, with no IR-cut filter. Green's response to white is 1. */
Response lampResponse(const Filters &filters);
Response monoLampResponse();

} /* namespace parcam::sim */
