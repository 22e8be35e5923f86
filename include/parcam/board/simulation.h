/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The way to a simulated camera's scene and light, for tools and tests */

#pragma once

#include "parcam/board/board.h"
#include "parcam/sim/simulator.h"

namespace parcam::board {

/* Null for a real camera, and for a replay. */
sim::Simulator *simulatorOf(const Camera &camera);

} /* namespace parcam::board */
