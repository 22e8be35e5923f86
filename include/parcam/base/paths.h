/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where parcam's own files are, installed or in a build folder */

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace parcam::paths {

/* Empty if this code runs from an installation. */
const std::string &buildFolder();

/* The folders of libparcam, of the IPA module and of its worker. */
std::string libraryFolder();
std::string ipaFolder();
std::string ipaWorkerFolder();

/* The pipeline handler, which libparcam loads. */
std::string handlerFile();
/* A module, given its place in a build folder. Installed, it is beside the handler. */
std::string moduleFile(std::string_view built);

/* Where the bundled libcamera's programs and GStreamer plugin are. None with the system's. */
std::vector<std::string> libcameraProgramFolders();
std::vector<std::string> libcameraPluginFolders();

/* The shipped tuning file of that name. */
std::string tuningFile(std::string_view name);
std::string systemBoardFile();

} /* namespace parcam::paths */
