/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera that replays a clip */

#pragma once

#include "parcam/board/board.h"

namespace parcam::board {

/* From a camera's entry that has the key replay. After an error, the camera has no sensor. */
void readReplay(const yaml::Node &entry, Camera &camera);

} /* namespace parcam::board */
