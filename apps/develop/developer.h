/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A raw file through the camera's own algorithms and ISP */

#pragma once

#include <optional>
#include <string>

#include "parcam/base/yaml.h"
#include "parcam/image/image.h"
#include "parcam/image/raw_file.h"

namespace parcam::develop {

/* The size in which a tuning file gives places: that of the sensor's largest mode, or else of the shot. */
Size fullPicture(const std::string &model, Size shot);

struct ColourGains {
	double red = 1.0;
	double blue = 1.0;
};

struct Adjustments {
	double exposureValue = 0.0;
	/* Without them, AWB chooses. */
	std::optional<ColourGains> gains{};
};

/* The picture lies as the samples do, whatever the file's orientation. */
template<typename Picture>
struct Rendering {
	Picture picture;
	ColourGains gains;
};

/* The picture is an Image or a WideImage. */
template<typename Picture>
Result<Rendering<Picture>> render(const image::RawImage &raw, const yaml::Document &tuning,
				  const Adjustments &adjustments);

/* With the levels untouched: full scale stays full scale, linearly. */
template<typename Picture>
Result<Picture> demosaic(const image::RawImage &raw);

} /* namespace parcam::develop */
