/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How well AWB finds the light, through the simulator, the ISP and the IPA */

#pragma once

#include <span>
#include <string>

#include "parcam/base/result.h"

namespace parcam::bench {

/* Takes the paths of pictures. With none, the scene is the simulator's chart. */
Status printWhiteBalance(std::span<const std::string> scenes);

} /* namespace parcam::bench */
