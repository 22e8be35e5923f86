/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam tune measure: a live sensor against what the stack assumes */

#pragma once

#include "raw_capturer.h"
#include "scene_operator.h"

namespace parcam::live {

struct MeasureOptions {
	std::vector<std::string> parts{ "clock", "delays", "linearity", "gain", "acceptance" };
	/* For the gain of every code, as CSV. */
	std::string gainsFile;
};

/* Each finding goes into the camera's options at once, so that the later ones build on it. */
Status measureSensor(RawCapturer &capturer, SceneOperator &sceneOperator, const MeasureOptions &options);

/* Against the datasheet's limits. */
Status checkAcceptance(RawCapturer &capturer, SceneOperator &sceneOperator);

/* Where datasheets measure. */
inline constexpr unsigned int kHalogenKelvin = 3200;

} /* namespace parcam::live */
