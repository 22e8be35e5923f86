/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The algorithms' log categories, which LIBCAMERA_LOG_LEVELS=ParcamAgc:DEBUG and the like turn on */

#pragma once

#include <fmt/core.h>

#include "parcam/compat.h"

namespace parcam::ipa {

LOG_DECLARE_CATEGORY(ParcamAgc)
LOG_DECLARE_CATEGORY(ParcamAwb)
LOG_DECLARE_CATEGORY(ParcamFlicker)
LOG_DECLARE_CATEGORY(ParcamNight)
LOG_DECLARE_CATEGORY(ParcamTuning)

} /* namespace parcam::ipa */
