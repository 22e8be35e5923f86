/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole files, read with a limit and written atomically */

#pragma once

#include <string>
#include <string_view>

#include "parcam/base/result.h"

namespace parcam {

Result<std::string> readFile(const std::string &path, size_t maxBytes);

/* The file holds either its old contents or all of the new ones. */
Status writeFile(const std::string &path, std::string_view contents);

} /* namespace parcam */
