/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pixel formats and colour spaces of the streams */

#pragma once

#include <optional>
#include <vector>

#include <libcamera/stream.h>

#include "parcam/isp/isp.h"

namespace parcam::pipeline {

inline const libcamera::SizeRange kOutputSizes{ { 2, 2 }, { 4096, 4096 }, 2, 2 };

/* Raw samples of any depth can be had in this one, shifted to the top of the word. */
inline constexpr unsigned int kWideDepth = 16;

std::vector<libcamera::PixelFormat> processedFormats();

libcamera::PixelFormat rawPixelFormat(Cfa cfa, unsigned int bitDepth);
unsigned int rawDepth(const libcamera::PixelFormat &format);
/* R8 and R16 are raw with the raw colour space, and luma with another. With none, R8 is luma and R16 raw. */
bool isRaw(const libcamera::StreamConfiguration &config);
/* Whether a sample takes two bytes. */
bool hasWideSamples(const libcamera::PixelFormat &format);

/* Whether it has luma and chroma, where the others have red, green and blue, or luma alone. */
bool hasChroma(const libcamera::PixelFormat &format);

/* The nearest that the ISP can make in that format. */
libcamera::ColorSpace fitColourSpace(const std::optional<libcamera::ColorSpace> &wanted,
				     const libcamera::PixelFormat &format);

/* Whether the stream's rows fit its stride, and its other planes' strides can be derived from it. */
bool strideFits(const libcamera::StreamConfiguration &config);
unsigned int defaultStride(const libcamera::StreamConfiguration &config);

struct PlaneLayout {
	unsigned int stride = 0;
	unsigned int size = 0;
};

/* For a stream whose stride fits. */
std::vector<PlaneLayout> planeLayouts(const libcamera::StreamConfiguration &config);

/* For a valid processed stream. */
isp::OutputFormat outputFormat(const libcamera::StreamConfiguration &config, isp::Use use);

} /* namespace parcam::pipeline */
