/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole files, read with a limit and written atomically */

#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

#include "parcam/base/result.h"

namespace parcam {

Result<std::string> readFile(const std::string &path, size_t maxBytes);

/* The file holds either its old contents or all of the new ones. */
Status writeFile(const std::string &path, std::string_view contents);

/* A folder's files with these extensions, such as ".png", and with the numbers in their names in order. */
Result<std::vector<std::string>> listFiles(const std::string &folder,
					   std::initializer_list<std::string_view> extensions);

} /* namespace parcam */
