/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pixel formats and colour spaces of the streams */

#include "pipeline/formats.h"

#include <algorithm>

#include <libcamera/formats.h>

#include <libcamera/internal/bayer_format.h>
#include <libcamera/internal/formats.h>

namespace parcam::pipeline {

namespace {

namespace formats = libcamera::formats;
using libcamera::BayerFormat;
using libcamera::ColorSpace;
using libcamera::PixelFormat;
using libcamera::PixelFormatInfo;

struct Processed {
	PixelFormat format;
	isp::Layout layout;
};

/* libcamera names RGB formats by a little-endian word, the ISP by bytes in memory. */
constexpr std::array<Processed, 13> kProcessed{ {
	{ formats::XRGB8888, isp::Layout::Bgrx },
	{ formats::XBGR8888, isp::Layout::Rgbx },
	{ formats::ARGB8888, isp::Layout::Bgrx },
	{ formats::ABGR8888, isp::Layout::Rgbx },
	{ formats::RGB888, isp::Layout::Bgr },
	{ formats::BGR888, isp::Layout::Rgb },
	{ formats::NV12, isp::Layout::Nv12 },
	{ formats::YUV420, isp::Layout::Yuv420 },
	{ formats::YUYV, isp::Layout::Yuyv },
	{ formats::R8, isp::Layout::Grey },
	{ formats::R16, isp::Layout::Grey16 },
	{ formats::RGB161616, isp::Layout::Bgr16 },
	{ formats::BGR161616, isp::Layout::Rgb16 },
} };

/* libcamera 0.7 counts three bytes for a pixel of 16-bit RGB. */
unsigned int rowBytes(const libcamera::StreamConfiguration &config, unsigned int alignment = 1)
{
	PixelFormatInfo info = PixelFormatInfo::info(config.pixelFormat);
	if (info.colourEncoding == PixelFormatInfo::ColourEncodingRGB)
		info.planes[0].bytesPerGroup = info.bitsPerPixel / 8;
	return info.stride(config.size.width, 0, alignment);
}

} /* namespace */

std::vector<PixelFormat> processedFormats()
{
	std::vector<PixelFormat> result;
	for (const Processed &entry : kProcessed)
		result.push_back(entry.format);
	return result;
}

PixelFormat rawPixelFormat(Cfa cfa, unsigned int bitDepth)
{
	/* In the order of Cfa. */
	constexpr std::array kOrders{ BayerFormat::RGGB, BayerFormat::GRBG, BayerFormat::GBRG,
				      BayerFormat::BGGR, BayerFormat::MONO };

	/* A replayed file may have a depth for which libcamera has no format. */
	const PixelFormat format =
		BayerFormat(kOrders[static_cast<size_t>(cfa)], bitDepth, BayerFormat::Packing::None).toPixelFormat();
	return format.isValid() ? format : rawPixelFormat(cfa, kWideDepth);
}

unsigned int rawDepth(const PixelFormat &format)
{
	return BayerFormat::fromPixelFormat(format).bitDepth;
}

bool isRaw(const libcamera::StreamConfiguration &config)
{
	if (config.pixelFormat == formats::R8)
		return config.colorSpace == ColorSpace::Raw;
	if (config.pixelFormat == formats::R16)
		return config.colorSpace.value_or(ColorSpace::Raw) == ColorSpace::Raw;
	return BayerFormat::fromPixelFormat(config.pixelFormat).isValid();
}

bool hasWideSamples(const PixelFormat &format)
{
	return rawDepth(format) > 8 || format == formats::RGB161616 || format == formats::BGR161616;
}

bool hasChroma(const PixelFormat &format)
{
	return format == formats::NV12 || format == formats::YUV420 || format == formats::YUYV;
}

ColorSpace fitColourSpace(const std::optional<ColorSpace> &wanted, const PixelFormat &format)
{
	ColorSpace space = wanted && wanted->primaries != ColorSpace::Primaries::Raw ? *wanted : ColorSpace::Sycc;
	space.adjust(format);

	if (space.primaries == ColorSpace::Primaries::Rec2020)
		space.primaries = ColorSpace::Primaries::Rec709;
	if (space.ycbcrEncoding == ColorSpace::YcbcrEncoding::Rec2020)
		space.ycbcrEncoding = ColorSpace::YcbcrEncoding::Rec709;

	return space;
}

bool strideFits(const libcamera::StreamConfiguration &config)
{
	/* Over twice the longest row, and still far from a frame size that overflows. */
	constexpr unsigned int kMaxStride = 65536;

	const PixelFormatInfo &info = PixelFormatInfo::info(config.pixelFormat);
	const bool even = info.numPlanes() > 1 || hasWideSamples(config.pixelFormat);

	return config.stride >= rowBytes(config) && config.stride <= kMaxStride &&
	       !(even && config.stride % 2);
}

unsigned int defaultStride(const libcamera::StreamConfiguration &config)
{
	/*
	 * A Pi 4's encoder rounds rows up to these, and its clients ignore its answer. GStreamer
	 * rounds every plane's stride up to 4, and believes us only if the first differs. With
	 * these, the other planes agree wherever the first does.
	 */
	unsigned int alignment = config.pixelFormat == formats::YUV420 ? 64 : 32;
	if (isRaw(config))
		alignment = 1;
	else if (config.pixelFormat == formats::R8 || config.pixelFormat == formats::R16)
		alignment = 4;

	return rowBytes(config, alignment);
}

std::vector<PlaneLayout> planeLayouts(const libcamera::StreamConfiguration &config)
{
	const PixelFormatInfo &info = PixelFormatInfo::info(config.pixelFormat);

	std::vector<PlaneLayout> planes;
	for (unsigned int i = 0; i < info.numPlanes(); i++) {
		const unsigned int stride = config.stride * info.planes[i].bytesPerGroup / info.planes[0].bytesPerGroup;
		planes.push_back({ stride, info.planeSize(config.size.height, i, stride) });
	}

	return planes;
}

isp::OutputFormat outputFormat(const libcamera::StreamConfiguration &config, isp::Use use)
{
	const ColorSpace space = config.colorSpace.value();

	return {
		std::ranges::find(kProcessed, config.pixelFormat, &Processed::format)->layout,
		{ config.size.width, config.size.height },
		space.ycbcrEncoding == ColorSpace::YcbcrEncoding::Rec709 ? isp::YuvEncoding::Rec709
									 : isp::YuvEncoding::Rec601,
		space.range == ColorSpace::Range::Limited ? isp::YuvRange::Limited : isp::YuvRange::Full,
		use,
	};
}

} /* namespace parcam::pipeline */
