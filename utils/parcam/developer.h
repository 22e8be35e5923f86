/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A raw file through the camera's own algorithms and ISP */

#pragma once

#include <optional>
#include <string>

#include "parcam/base/yaml.h"
#include "parcam/image/image.h"
#include "parcam/image/raw_file.h"

namespace parcam::command {

/* That of the sensor that a DNG names, or else the one for uncalibrated sensors. */
std::string defaultTuningFile(const image::RawImage &raw);

Result<image::Image> develop(const image::RawImage &raw, const yaml::Document &tuning, double exposureValue = 0.0);

/* With the levels untouched: full scale becomes 255, linearly. */
Result<image::Image> demosaic(const image::RawImage &raw);

} /* namespace parcam::command */
