/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Compares the FPGA's measurements with what the mode should give */

#pragma once

#include "parcam/capture/fpga/device.h"

namespace parcam::fpga {

/* The measurements as text; or the first thing that is wrong, and its cure. */
Result<std::string> diagnose(const WindowPlan &plan, const Readings &readings);

} /* namespace parcam::fpga */
