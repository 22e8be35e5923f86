/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The level and the noise of a rendered picture */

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
};

PictureMetrics measure(const image::Image &picture);

} /* namespace parcam::compare */
