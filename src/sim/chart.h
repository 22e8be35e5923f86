/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The built-in scenes */

#pragma once

#include "parcam/image/image.h"

namespace parcam::sim {

/* Each has the shape of a picture of that size. */
image::Image drawChart(Size picture);
image::Image drawFlat(Size picture);
image::Image drawStripes(Size picture);

} /* namespace parcam::sim */
