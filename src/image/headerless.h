/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw samples with no header: plain or packed, padded or not, one frame or many */

#pragma once

#include "byte_source.h"
#include "raw_layout.h"

namespace parcam::image {

/* Frames count from 1, and the default is the last. An error gives the cause alone; the caller adds the file. */
Result<RawImage> decodeHeaderless(const ByteSource &source, const StatedLayout &layout, std::optional<size_t> frame,
				  std::vector<uint8_t> storage);

} /* namespace parcam::image */
