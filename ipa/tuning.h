/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A tuning file, merged with its bases */

#pragma once

#include <string>
#include <string_view>

#include "parcam/base/yaml.h"

namespace parcam::ipa {

/* That sensor's own, or else the one for uncalibrated sensors. */
std::string shippedTuningFile(std::string_view sensor);

/*
 * The file with all that it inherits, and no `base` key. The sensor, which may be
 * an unknown one, chooses the default base.
 *
 * Controller::create() checks the sections. Call it before Node::entries(), after
 * which a misspelt key counts as read.
 */
Result<yaml::Document> loadTuning(const std::string &path, std::string_view sensor);
/* The same, for the text of a file at that path. */
Result<yaml::Document> parseTuning(std::string_view text, const std::string &path, std::string_view sensor);

/* Checks the keys that belong to no algorithm. */
void readHeader(const yaml::Node &tuning);

} /* namespace parcam::ipa */
