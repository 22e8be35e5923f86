/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much of a scene of high dynamic range each mode shows, through the simulator, the IPA and the ISP */

#pragma once

#include <string>

#include "parcam/base/result.h"

namespace parcam::bench {

/* Of the OpenEXR scenes in the folder's hdr folder, if it has one. The last frames go to the other folder, if named. */
Status printRange(const std::string &folder, const std::string &pictures);

} /* namespace parcam::bench */
