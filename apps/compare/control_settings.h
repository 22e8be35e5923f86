/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Controls as they are typed on a command line */

#pragma once

#include <span>
#include <string>

#include <libcamera/controls.h>

#include "parcam/base/result.h"

namespace parcam::compare {

/* Each is NAME=VALUE, or NAME=VALUE,VALUE for an array. A mode may go by the end of its name: AeMeteringMode=spot. */
Result<libcamera::ControlList> parseControls(std::span<const std::string> settings,
					     const libcamera::ControlInfoMap::Map &offered);

} /* namespace parcam::compare */
