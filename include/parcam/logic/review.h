/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Holds what the logic has measured against what the mode should give */

#pragma once

#include "parcam/logic/device.h"

namespace parcam::logic {

/* The figures, for people; or the first thing that is wrong, and its cure. */
Result<std::string> review(const WindowPlan &plan, const Readings &readings);

} /* namespace parcam::logic */
