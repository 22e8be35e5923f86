/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How well AWB finds the light, through the simulator, the ISP and the IPA */

#pragma once

#include <span>
#include <string>

#include "parcam/base/result.h"
#include "parcam/isp/statistics.h"

namespace parcam::bench {

using Colour = std::array<double, 3>;

/* The mean raw colour in the middle of the picture. */
Colour middleOf(const isp::Statistics &statistics);
double degreesBetween(const Colour &a, const Colour &b);

/* Takes the paths of pictures. With none, the scene is the simulator's chart. */
Status printWhiteBalance(std::span<const std::string> scenes);

} /* namespace parcam::bench */
