/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How often a camera with a filter and a lamp switches between a dusk and a dawn */

#pragma once

#include <string>

#include "parcam/base/result.h"

namespace parcam::bench {

Status printDusk(const std::string &scene);

} /* namespace parcam::bench */
