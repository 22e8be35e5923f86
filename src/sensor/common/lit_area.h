/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where in a capture window the pixels answer light */

#pragma once

#include "parcam/sensor/instruments.h"

namespace parcam::sensor {

/*
 * Masked pixels and blanking may hold any level, but it does not follow the
 * exposure. Neither does that of a black part of the scene, so an edge of the
 * view that is black makes the area too small.
 */
Result<Rect> findLitArea(const Contrast &contrast);

/*
 * The same, for a window whose first columns are masked pixels. It fails if what lies
 * before the area answers light at all, because that is a dark part of the scene.
 */
Result<Rect> findMaskEdges(const Contrast &contrast);

Error darkEdges();

} /* namespace parcam::sensor */
