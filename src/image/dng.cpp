/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DNG, through LibRaw */

#include "dng.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <numeric>

#include <libraw.h>
#include <tiff.h>

#include "parcam/base/text.h"

#include "clip_stamp.h"
#include "codecs.h"
#include "dng_tags.h"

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

Error damaged(std::string_view cause)
{
	return error(EINVAL, "truncated or damaged DNG ({}); capture or copy it again", cause);
}

Error notMosaic()
{
	return error(EINVAL, "neither a Bayer nor a mono raw picture; use the sensor's own raw stream");
}

Error failed(int code)
{
	if (code == LIBRAW_UNSUFFICIENT_MEMORY)
		return error(ENOMEM, "not enough memory to read it; close other programs");
	return damaged(libraw_strerror(code));
}

/* Whether the file holds the samples just as they are wanted. */
bool isPlain(LibRaw &raw, const DngTags &tags, const RawFormat &format)
{
	constexpr short kLittleEndian = 0x4949;
	const unpacker_data_t &stored = raw.get_internal_data_pointer()->unpacker_data;

	return raw.unpack_function_name() == std::string_view("packed_dng_load_raw()") && stored.tiff_samples == 1 &&
	       stored.tile_width >= raw.imgdata.sizes.raw_width && stored.tiff_bps == 8 * format.bytesPerSample() &&
	       (stored.tiff_bps == 8 || stored.order == kLittleEndian) && !tags.number(TIFFTAG_LINEARIZATIONTABLE);
}

/* LibRaw takes longer to unpack a frame than the ISP to process it. */
Status readPlainSamples(LibRaw &raw, const ByteSource &source, RawImage &image)
{
	const libraw_image_sizes_t &sizes = raw.imgdata.sizes;
	const size_t stride = sizes.raw_width * image.format.bytesPerSample();
	const size_t start = raw.get_internal_data_pointer()->unpacker_data.data_offset + sizes.top_margin * stride +
			     sizes.left_margin * image.format.bytesPerSample();

	if (!source.readRows(start, stride, image.format.bytesPerRow(), image.samples))
		return damaged("the samples end early");
	return {};
}

Status unpackSamples(LibRaw &raw, RawImage &image)
{
	if (const int ret = raw.unpack())
		return failed(ret);
	if (!raw.imgdata.rawdata.raw_image)
		return notMosaic();

	const libraw_image_sizes_t &sizes = raw.imgdata.sizes;
	const auto max = static_cast<uint16_t>(image.format.maxValue());
	const bool wide = image.format.bytesPerSample() == 2;
	uint8_t *out = image.samples.data();

	for (size_t y = 0; y < image.format.size.height; y++) {
		const uint16_t *row =
			raw.imgdata.rawdata.raw_image + (y + sizes.top_margin) * sizes.raw_pitch / 2 +
			sizes.left_margin;
		for (uint16_t stored : std::span(row, image.format.size.width)) {
			const uint16_t sample = std::min(stored, max);
			*out++ = sample & 0xff;
			if (wide)
				*out++ = sample >> 8;
		}
	}
	return {};
}

std::string readModel(const DngTags &tags)
{
	std::string model = lowercase(trimmed(tags.text(TIFFTAG_MODEL)));
	std::erase_if(model, [](unsigned char letter) { return letter < ' ' || letter > '~'; });

	/* Older versions of Picamera2 give their own name for every sensor. */
	return model.starts_with("pidng") ? "" : model;
}

std::optional<double> readGain(const DngTags &tags)
{
	constexpr double kHighestIso = 1e7;

	/* The first has 16 bits. A higher value fills them, and stands in one of the others. */
	std::optional<double> gain;
	for (uint32_t tag : { EXIFTAG_ISOSPEEDRATINGS, EXIFTAG_ISOSPEED, EXIFTAG_RECOMMENDEDEXPOSUREINDEX,
			      EXIFTAG_STANDARDOUTPUTSENSITIVITY }) {
		const double iso = tags.number(tag).value_or(0.0);
		if (iso < 1.0 || iso > kHighestIso)
			continue;

		/* libcamera's applications write ISO 100 for unity gain. */
		gain = iso / 100.0;
		if (iso != UINT16_MAX)
			break;
	}
	return gain;
}

std::optional<Duration> readExposure(const DngTags &tags)
{
	std::optional<double> seconds = tags.number(EXIFTAG_EXPOSURETIME);
	if (const std::optional<double> stops = tags.number(EXIFTAG_SHUTTERSPEEDVALUE); stops && !seconds)
		seconds = std::exp2(-*stops);
	return seconds >= 1e-7 && seconds <= 1e5 ? std::optional<Duration>(*seconds * 1s) : std::nullopt;
}

void readLevels(const DngTags &tags, const libraw_colordata_t &colour, RawImage &image)
{
	image.whiteLevel = colour.maximum;
	if (!tags.number(TIFFTAG_WHITELEVEL))
		image.warnings.push_back(fmt::format("gives no white level, so it is taken as {}", colour.maximum));

	const std::vector<double> stated = tags.numbers(TIFFTAG_BLACKLEVEL);
	const double black = readBlackLevel(colour);
	if (stated.empty() || black >= std::min(colour.maximum, image.format.maxValue())) {
		image.warnings.emplace_back("gives no usable black level");
		return;
	}

	/* LibRaw drops the fraction, but knows the other tags that add to black. */
	const double mean = std::reduce(stated.begin(), stated.end()) / static_cast<double>(stated.size());
	image.blackLevel = mean > black && mean < black + 1.0 ? mean : black;
}

void readSettings(const DngTags &tags, RawImage &image)
{
	image.model = readModel(tags);
	image.simulated = tags.text(TIFFTAG_MAKE) == kSimulatorMake;
	if (const std::optional<double> value = tags.number(TIFFTAG_ORIENTATION); value >= 1.0 && value <= 8.0)
		image.orientation = static_cast<Orientation>(*value);

	if (!(image.gain = readGain(tags)))
		image.warnings.emplace_back("gives no ISO, so its gain counts as 1");
	else if (tags.text(TIFFTAG_SOFTWARE).starts_with("PiDNG"))
		image.warnings.emplace_back("has Picamera2's ISO, which any digital gain in use has inflated");
	if (!(image.exposure = readExposure(tags)))
		image.warnings.emplace_back("gives no exposure time");

	const std::vector<double> page = tags.numbers(TIFFTAG_PAGENUMBER);
	if (page.size() == 2 && page[1] >= 1.0 && page[1] <= UINT16_MAX)
		image.seriesLength = static_cast<unsigned int>(page[1]);
}

} /* namespace */

Result<RawImage> decodeDng(const ByteSource &source, std::vector<uint8_t> storage)
{
	std::unique_ptr<LibRaw_abstract_datastream> stream;
	if (source.path().empty())
		stream = std::make_unique<LibRaw_buffer_datastream>(const_cast<char *>(source.memory().data()),
								    source.size());
	else
		stream = std::make_unique<LibRaw_bigfile_datastream>(source.path().c_str());

	const auto raw = std::make_unique<LibRaw>();
	const libraw_data_t &data = raw->imgdata;

	/* LibRaw would print its complaint, and carry on with zeros. */
	bool corrupt = false;
	raw->set_dataerror_handler([](void *flag, const char *, auto) { *static_cast<bool *>(flag) = true; }, &corrupt);

	if (const int ret = raw->open_datastream(stream.get()))
		return failed(ret);

	const libraw_image_sizes_t &sizes = data.sizes;
	PARCAM_TRY(checkSize({ sizes.raw_width, sizes.raw_height }));
	if (sizes.left_margin + sizes.width > sizes.raw_width || sizes.top_margin + sizes.height > sizes.raw_height)
		return damaged("the picture lies outside its samples");

	const std::optional<Cfa> cfa = readCfa(*raw);
	if (!cfa)
		return notMosaic();

	RawImage image;
	const unsigned int depth = std::bit_width(data.color.maximum);
	image.format = { { sizes.width & ~1U, sizes.height & ~1U }, std::clamp(depth, 8U, 16U), *cfa };
	PARCAM_TRY(checkSize(image.format.size));

	image.samples = std::move(storage);
	image.samples.resize(image.format.bytesPerRow() * image.format.size.height);

	const DngTags tags = DngTags::read(source);
	PARCAM_TRY(isPlain(*raw, tags, image.format) ? readPlainSamples(*raw, source, image)
						     : unpackSamples(*raw, image));
	if (corrupt)
		return damaged("the samples end early");

	readLevels(tags, data.color, image);
	readSettings(tags, image);
	PARCAM_TRY(readClipStamp(data.other.desc, image));
	return image;
}

} /* namespace parcam::image */
