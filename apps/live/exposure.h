/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finds the exposure for a still scene, and judges the shot */

#pragma once

#include "apps/tune/placement.h"

#include "raw_capturer.h"
#include "scene_operator.h"

namespace parcam::live {

/* The level to steer by, black included, as a share of full scale. */
using Meter = std::function<double(const tune::Mosaic &)>;

/* The strongest colour in the brightest parts, but for highlights. */
double brightest(const tune::Mosaic &mosaic);

struct Aim {
	Meter meter = brightest;
	/* Above black. */
	double level = 0.6;
	sensor::GainCode gain{};
	/* Where the light can be set, the exposure is brought between this share of the frame and all of it. */
	double leastShare = 0.0;
};

struct Exposed {
	sensor::Settings settings;
	image::RawImage picture;
	/* If the aim is out of reach. */
	Rejection rejection;
};

Result<Exposed> expose(RawCapturer &capturer, SceneOperator &sceneOperator, const Aim &aim, Duration guess);

/* By the tuner's own rules, so that it takes what passes here. */
Rejection judgeDark(const image::RawImage &picture);
Rejection judgeFlat(const image::RawImage &picture);
Rejection judgeChart(const image::RawImage &picture, const tune::Placement &placement);

} /* namespace parcam::live */
