/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DNG, through LibRaw */

#include "dng.h"

#include <algorithm>
#include <bit>
#include <memory>

#include <libraw.h>

#include "parcam/base/text.h"

#include "codecs.h"

namespace parcam::image {

namespace {

std::optional<Cfa> readCfa(LibRaw &raw)
{
	const libraw_iparams_t &info = raw.imgdata.idata;
	if (!info.filters && info.colors == 1)
		return Cfa::Mono;

	/* Small values stand for X-Trans and other patterns that do not repeat every two pixels. */
	constexpr unsigned int kFirstBayerFilter = 1000;
	if (info.filters < kFirstBayerFilter)
		return std::nullopt;

	std::string order;
	for (int i = 0; i < 4; i++)
		order += info.cdesc[raw.COLOR(i / 2, i % 2)];

	const auto found = std::ranges::find(kBayerOrders, order, [](const auto &entry) { return entry.first; });
	return found == kBayerOrders.end() ? std::nullopt : std::optional(found->second);
}

/* LibRaw spreads it over a common part, a part for each colour and a repeating pattern. */
double readBlackLevel(const libraw_colordata_t &colour)
{
	constexpr unsigned int kPatternStart = 6;
	double level = colour.black + (colour.cblack[0] + colour.cblack[1] + colour.cblack[2] + colour.cblack[3]) / 4.0;

	const size_t cells =
		std::min<size_t>(size_t{ colour.cblack[4] } * colour.cblack[5], LIBRAW_CBLACK_SIZE - kPatternStart);
	for (size_t i = 0; i < cells; i++)
		level += static_cast<double>(colour.cblack[kPatternStart + i]) / static_cast<double>(cells);
	return level;
}

void copySamples(const libraw_data_t &data, RawImage &image)
{
	const RawFormat &format = image.format;
	image.samples.reserve(format.bytesPerRow() * format.size.height);

	for (size_t y = 0; y < format.size.height; y++) {
		const uint16_t *row = data.rawdata.raw_image +
				      (y + data.sizes.top_margin) * (data.sizes.raw_pitch / 2) + data.sizes.left_margin;
		for (size_t x = 0; x < format.size.width; x++) {
			const unsigned int sample = std::min<unsigned int>(row[x], format.maxValue());
			image.samples.push_back(sample & 0xff);
			if (format.bytesPerSample() == 2)
				image.samples.push_back(sample >> 8);
		}
	}
}

Error damaged(std::string_view cause)
{
	return error(EINVAL, "truncated or damaged DNG ({}); capture or copy it again", cause);
}

} /* namespace */

Result<RawImage> decodeDng(std::string_view bytes)
{
	const auto raw = std::make_unique<LibRaw>();
	const libraw_data_t &data = raw->imgdata;

	/* LibRaw would print its complaint, and carry on with zeros. */
	bool corrupt = false;
	raw->set_dataerror_handler([](void *flag, const char *, auto) { *static_cast<bool *>(flag) = true; }, &corrupt);

	if (const int ret = raw->open_buffer(const_cast<char *>(bytes.data()), bytes.size()))
		return damaged(libraw_strerror(ret));

	const libraw_image_sizes_t &sizes = data.sizes;
	PARCAM_TRY(checkSize({ sizes.raw_width, sizes.raw_height }));

	if (const int ret = raw->unpack())
		return damaged(libraw_strerror(ret));
	if (corrupt || sizes.left_margin + sizes.width > sizes.raw_width ||
	    sizes.top_margin + sizes.height > sizes.raw_height)
		return damaged("the samples end early");

	const std::optional<Cfa> cfa = readCfa(*raw);
	if (!cfa || !data.rawdata.raw_image)
		return error(EINVAL, "neither a Bayer nor a mono raw picture; use the sensor's own raw stream");

	RawImage image;
	const unsigned int depth = std::bit_width(data.color.maximum);
	image.format = { { sizes.width & ~1U, sizes.height & ~1U }, std::clamp(depth, 8U, 16U), *cfa };
	PARCAM_TRY(checkSize(image.format.size));
	copySamples(data, image);

	image.model = lowercase(trimmed(data.idata.model));
	image.blackLevel = readBlackLevel(data.color);
	image.whiteLevel = data.color.maximum;
	if (data.other.shutter > 0.0F)
		image.exposure = data.other.shutter * 1s;
	/* libcamera's applications write ISO 100 for unity gain. */
	if (data.other.iso_speed > 0.0F)
		image.gain = data.other.iso_speed / 100.0;

	return image;
}

} /* namespace parcam::image */
