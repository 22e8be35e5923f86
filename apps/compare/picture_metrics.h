/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The level, the noise and the detail of a rendered picture */

#pragma once

#include <optional>

#include "parcam/image/image.h"

namespace parcam::compare {

/* In 8-bit codes of full-range BT.601. */
struct PictureMetrics {
	/* The mean luma. */
	double level = 0.0;
	/* Standard deviations in the flattest areas. Missing if the whole picture is clipped. */
	std::optional<double> lumaNoise{};
	std::optional<double> chromaNoise{};
	/* The same for luma in the stillest areas, from frame to frame. Texture adds nothing to it. */
	std::optional<double> temporalNoise{};
};

/* The previous picture may be empty. */
PictureMetrics measure(const image::Image &picture, const image::Image &previous);

/* The part of that size, which must fit, that has the most edges. */
Rect mostDetailedPart(const image::Image &picture, Size size);

} /* namespace parcam::compare */
