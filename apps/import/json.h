/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* JSON files, through nlohmann-json */

#pragma once

#include "parcam/base/yaml.h"

namespace parcam::foreign {

/* It may have comments. The library keeps no line numbers, so its values all count as line 1. */
Result<yaml::Document> parseJson(std::string_view text, const std::string &path);

} /* namespace parcam::foreign */
