/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where parcam's own files are, installed or in a build folder */

#pragma once

#include <string>
#include <string_view>

namespace parcam::paths {

/* Empty if this code runs from an installation. */
const std::string &buildFolder();

/* The folders of libparcam, of the IPA module and of its worker. */
std::string libraryFolder();
std::string ipaFolder();
std::string ipaWorkerFolder();

/* The shipped tuning file of that name. */
std::string tuningFile(std::string_view name);
std::string systemBoardFile();

} /* namespace parcam::paths */
