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

/*
 * Of the red, green and blue pixels, for each lux of a black body's light.
 * Green's response to white is 1 at 3200 K, where datasheets measure.
 */
std::array<Weights, 3> colourResponse(const Filters &filters, double temperature);

/* The same for pixels with no colour filter. */
Weights monoResponse(const Filters &filters, double temperature);

} /* namespace parcam::sim */
