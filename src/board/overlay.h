/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board file's bridge, held against the CSI-2 link that the overlay gives the receiver */

#pragma once

#include <string>

#include "parcam/capture/bridge/options.h"

namespace parcam::board {

/*
 * The source is the start of an entity's name, or empty for any parcam source.
 * Passes if there is not exactly one such source with a device-tree node.
 */
Status checkOverlay(const bridge::Options &bridge, const std::string &source, const std::string &sysfs = "/sys");

} /* namespace parcam::board */
