/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Pictures in sRGB, and their files */

#pragma once

#include <stdint.h>
#include <string>
#include <vector>

#include "parcam/base/geometry.h"
#include "parcam/base/result.h"
#include "parcam/image/srgb.h"

namespace parcam::image {

inline constexpr unsigned int kMaxSide = 16384;
inline constexpr size_t kMaxPixels = size_t{ 64 } << 20;

/* Red, green and blue bytes, with no padding. */
struct Image {
	Size size;
	std::vector<uint8_t> rgb;
};

/* The same in 16 bits. */
struct WideImage {
	Size size;
	std::vector<uint16_t> rgb;
};

enum class FileFormat : uint8_t {
	Png,
	Jpeg,
	Ppm,
};

/* PNG, JPEG or PPM, told by the contents. */
Result<Image> load(const std::string &path);

Result<FileFormat> formatOf(const std::string &path);
Result<std::string> encode(const Image &image, FileFormat format);
/* In the format that the name ends with. */
Status save(const Image &image, const std::string &path);
/* As a PNG or a PPM. */
Status save(const WideImage &image, const std::string &path);

} /* namespace parcam::image */
