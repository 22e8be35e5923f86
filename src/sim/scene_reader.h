/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture readers as a module, so that their libraries are loaded only for a scene that is a file */

#pragma once

#include "parcam/base/module.h"
#include "parcam/image/linear.h"

namespace parcam::sim {

struct SceneReader {
	static constexpr const char *kFile = "src/sim/scene_reader.so";
	static constexpr const char *kSymbol = "parcamSceneReader";

	decltype(&image::loadAnyDepth) load;
};

} /* namespace parcam::sim */
