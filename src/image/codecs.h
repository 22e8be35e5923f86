/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The picture file formats */

#pragma once

#include <string_view>

#include "parcam/image/linear.h"
#include "parcam/image/orientation.h"

namespace parcam::image {

/* Their errors give the cause alone; the caller adds the file. */
Result<Image> decodePng(std::string_view bytes);
Result<Image> decodeJpeg(std::string_view bytes);
Result<Image> decodePpm(std::string_view bytes);
Result<LinearImage> decodePng16(std::string_view bytes);
Result<LinearImage> readExr(const std::string &path);

bool isPng16(std::string_view bytes);
/* Of a whole JPEG, or of a block that begins with "Exif" and two zeros. What is damaged counts as upright. */
Orientation exifOrientation(std::string_view bytes);

Result<std::string> encodePng(const Image &image);
Result<std::string> encodePng(const WideImage &image);
Result<std::string> encodeJpeg(const Image &image);
std::string encodePpm(const Image &image);
std::string encodePpm(const WideImage &image);

Status checkSize(Size size);
/* A black picture, if the size is within the limits. */
Result<Image> allocate(Size size);

} /* namespace parcam::image */
