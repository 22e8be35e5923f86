/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whom a tuning file was made for */

#pragma once

#include <optional>
#include <string>

#include "parcam/base/yaml.h"

namespace parcam::ipa {

/* Whether it is a Raspberry Pi's or libcamera's. */
bool isForeignTuning(const yaml::Node &tuning);

/*
 * A warning, if a valid tuning is another sensor's. Where either has no name, the
 * sizes of the tuning's tables are compared with the sensor's full picture.
 */
std::optional<std::string> otherSensorWarning(const yaml::Node &tuning, std::string_view sensor, Size fullPicture);

} /* namespace parcam::ipa */
