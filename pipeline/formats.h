/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pixel formats and colour spaces of the streams */

#pragma once

#include <optional>
#include <vector>

#include <libcamera/stream.h>

#include "parcam/isp/isp.h"

namespace parcam::pipeline {

inline const libcamera::SizeRange kOutputSizes{ { 2, 2 }, { 4096, 4096 }, 2, 2 };

std::vector<libcamera::PixelFormat> processedFormats(Cfa cfa);

libcamera::PixelFormat rawPixelFormat(const RawFormat &format);
/* R8 is raw only with the raw colour space; otherwise it is the processed mono picture. */
bool isRaw(const libcamera::StreamConfiguration &config);

/* The nearest that the ISP can make in that format. */
libcamera::ColorSpace fitColourSpace(const std::optional<libcamera::ColorSpace> &wanted,
				     const libcamera::PixelFormat &format);

struct PlaneLayout {
	unsigned int stride = 0;
	unsigned int size = 0;
};

std::vector<PlaneLayout> planeLayouts(const libcamera::StreamConfiguration &config);

/* For a valid processed stream. */
isp::OutputFormat outputFormat(const libcamera::StreamConfiguration &config);

} /* namespace parcam::pipeline */
