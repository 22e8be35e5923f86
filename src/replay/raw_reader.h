/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The raw file reader as a module, so that LibRaw is loaded only into programs that replay */

#pragma once

#include "parcam/image/raw_file.h"

extern "C" [[gnu::visibility("default")]] void parcamLoadRaw(const std::string &path,
							     const parcam::image::RawHints &hints,
							     std::vector<uint8_t> storage,
							     parcam::Result<parcam::image::RawImage> &result);
