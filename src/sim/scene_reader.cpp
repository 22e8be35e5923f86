/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture readers as a module, so that their libraries are loaded only for a scene that is a file */

#include "scene_reader.h"

PARCAM_MODULE_ENTRY parcam::sim::SceneReader parcamSceneReader{ parcam::image::loadAnyDepth };
