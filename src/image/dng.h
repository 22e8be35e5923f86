/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DNG, through LibRaw */

#pragma once

#include <string_view>

#include "parcam/image/raw_file.h"

namespace parcam::image {

/* An error gives the cause alone; the caller adds the file. */
Result<RawImage> decodeDng(std::string_view bytes);

} /* namespace parcam::image */
