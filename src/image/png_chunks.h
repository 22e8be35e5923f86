/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The chunks of a PNG that libpng does not pass on */

#pragma once

#include <optional>
#include <string_view>

#include "parcam/image/orientation.h"

namespace parcam::image {

/* The data of the first chunk of that kind. */
std::optional<std::string_view> findPngChunk(std::string_view bytes, std::string_view kind);
Orientation pngOrientation(std::string_view bytes);

} /* namespace parcam::image */
