/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks on a file to be written, for before the work that fills it */

#pragma once

#include <string>

#include "parcam/base/result.h"

namespace parcam::tune {

Status checkWritable(const std::string &path);
/* Whether writing there would replace anything. */
bool holdsData(const std::string &path);
/* Neither need exist yet. */
bool isSameFile(const std::string &first, const std::string &second);

} /* namespace parcam::tune */
