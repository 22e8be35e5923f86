/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DNG, through LibRaw */

#pragma once

#include "parcam/image/raw_file.h"

#include "byte_source.h"

namespace parcam::image {

/* An error gives the cause alone; the caller adds the file. */
Result<RawImage> decodeDng(const ByteSource &source, std::vector<uint8_t> storage);

} /* namespace parcam::image */
