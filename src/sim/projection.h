/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A picture, as the lens casts it on a chip */

#pragma once

#include <array>

#include "parcam/image/linear.h"

#include "colour.h"

namespace parcam::sim {

/* Linear red, green and blue for every pixel of a chip. White is 1, and a lamp is more. */
struct Planes {
	/* Row by row, and then as many zeros as the kernels look ahead. */
	std::array<std::vector<float>, 3> values;
	Weights mean{};
};

struct Projection {
	Size array;
	/* The source is scaled to fill this part of the array, and continued around it. */
	Rect picture;
	/* The standard deviation of a point's image, in pixels. */
	double blur = 0.0;
};

Planes project(const image::AnyImage &source, const Projection &projection);

} /* namespace parcam::sim */
