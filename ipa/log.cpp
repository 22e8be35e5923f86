/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The algorithms' log categories */

#include "ipa/log.h"

namespace parcam::ipa {

LOG_DEFINE_CATEGORY(ParcamAgc)
LOG_DEFINE_CATEGORY(ParcamAwb)
LOG_DEFINE_CATEGORY(ParcamFlicker)
LOG_DEFINE_CATEGORY(ParcamNight)
LOG_DEFINE_CATEGORY(ParcamTuning)

} /* namespace parcam::ipa */
