/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a replay costs through cam, beside the ISP alone on the same frames */

#pragma once

#include <span>
#include <string>

#include "parcam/base/result.h"

namespace parcam::bench {

/* It records the first scene, or the built-in chart if there is none. */
Status printReplay(std::span<const std::string> scenes);

} /* namespace parcam::bench */
