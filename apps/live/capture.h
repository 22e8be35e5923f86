/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam tune capture: the shots that a tuning is made from */

#pragma once

#include "raw_capturer.h"
#include "scene_operator.h"

namespace parcam::live {

struct CaptureOptions {
	std::string folder;
	std::vector<unsigned int> kelvins{ 2800, 4000, 6500 };
	std::vector<std::string> kinds{ "dark", "flat", "chart" };
	/* Of each dark, and of each flat at the least gain. */
	unsigned int frames = 4;
	bool overwrite = false;
};

Status captureShots(RawCapturer &capturer, SceneOperator &sceneOperator, const CaptureOptions &options);

} /* namespace parcam::live */
