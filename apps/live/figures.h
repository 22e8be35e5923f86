/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A datasheet's acceptance figures, from pictures */

#pragma once

#include "parcam/sensor/acceptance.h"

#include "apps/tune/mosaic.h"

namespace parcam::live {

enum class Lighting : uint8_t {
	Dark,
	Standard,
	Saturated,
};

Lighting lightingFor(sensor::Figure figure);
/* Empty for a count of pixels. */
std::string_view unitOf(sensor::Figure figure);

/* The mean of frames with the same settings: above black, and in millivolts ahead of the amplifier. */
tune::Mosaic toMillivolts(std::span<const image::RawImage> frames, double fullScale);

enum class Area : uint8_t {
	Whole,
	/* A tenth of the picture each way. */
	Centre,
};

/* Of green. */
double meanSignal(const tune::Mosaic &picture, Area area);

/* The picture is in millivolts, and has the figure's lighting. */
double measureFigure(const sensor::Criterion &criterion, const tune::Mosaic &picture);

} /* namespace parcam::live */
