/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pictures in linear light, and their files */

#pragma once

#include <variant>

#include "parcam/image/image.h"
#include "parcam/image/orientation.h"

namespace parcam::image {

/* Red, green and blue, with no padding. White is 1. Values may be far above that, but are finite and not negative. */
struct LinearImage {
	Size size;
	std::vector<float> rgb;
};

using AnyImage = std::variant<Image, LinearImage>;

/* OpenEXR and 16-bit PNG in linear light, and the others as load() gives them. */
Result<AnyImage> loadAnyDepth(const std::string &path);

LinearImage upright(LinearImage stored, Orientation orientation);

} /* namespace parcam::image */
