/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A board file with measured options in it */

#pragma once

#include <map>
#include <string>

#include "parcam/sensor/instruments.h"

namespace parcam::doctor {

/* By camera id. */
using MeasuredOptions = std::map<std::string, std::vector<sensor::Measured>>;

/*
 * Changes the text of the board file at one path, for saving at another. Other
 * keys, comments and layout stay. Relative paths are made to hold from the new
 * folder, and UTF-16 becomes UTF-8.
 */
Result<std::string> withOptions(std::string text, const std::string &from, const std::string &to,
				const MeasuredOptions &options);

/* Refuses a file that holds anything but cameras of that board file's text. */
Status checkReplaceable(const std::string &path, const std::string &board);

} /* namespace parcam::doctor */
