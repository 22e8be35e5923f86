/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulator as a module, so that a real camera's process does not load it */

#include "parcam/sim/module.h"

using parcam::sim::Simulator;

PARCAM_MODULE_ENTRY parcam::sim::Module parcamSimulator{ Simulator::create, Simulator::models };
