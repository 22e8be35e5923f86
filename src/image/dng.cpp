/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* DNG, through LibRaw */

#include "dng.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <memory>
#include <numeric>
#include <string.h>

#include <libraw.h>

#include "parcam/base/text.h"

#include "clip_stamp.h"
#include "codecs.h"
#include "tiff_tags.h"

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

/* The samples of the whole raster, margins too, as bytes or as little-endian words. */
struct StoredSamples {
	std::string_view bytes;
	size_t pitch;
	size_t bytesPerSample;
};

/* LibRaw takes longer to unpack a frame than the ISP to process it. So plain samples are taken where they lie. */
Result<StoredSamples> findSamples(LibRaw &raw, std::string_view file)
{
	constexpr short kLittleEndian = 0x4949;
	const libraw_data_t &data = raw.imgdata;
	const unpacker_data_t &stored = raw.get_internal_data_pointer()->unpacker_data;

	const bool plain = raw.unpack_function_name() == std::string_view("packed_dng_load_raw()") &&
			   stored.tiff_samples == 1 && stored.tile_width >= data.sizes.raw_width &&
			   (stored.tiff_bps == 8 || (stored.tiff_bps == 16 && stored.order == kLittleEndian)) &&
			   TiffTags(file).numbers(Tag::LinearizationTable).empty();
	if (plain) {
		const size_t bytesPerSample = stored.tiff_bps / 8;
		return StoredSamples{ file.substr(std::min<size_t>(stored.data_offset, file.size())),
				      data.sizes.raw_width * bytesPerSample, bytesPerSample };
	}

	if (const int ret = raw.unpack())
		return failed(ret);
	if (!data.rawdata.raw_image)
		return notMosaic();

	const size_t pitch = data.sizes.raw_pitch;
	return StoredSamples{ { reinterpret_cast<const char *>(data.rawdata.raw_image), pitch * data.sizes.raw_height },
			      pitch,
			      2 };
}

template<typename In, typename Out>
void copyPicture(const StoredSamples &stored, const libraw_image_sizes_t &sizes, RawImage &image)
{
	const auto [width, height] = image.format.size;
	const auto max = static_cast<Out>(image.format.maxValue());
	image.samples.reserve(image.format.bytesPerRow() * height);

	std::vector<Out> row(width);
	const auto *converted = reinterpret_cast<const uint8_t *>(row.data());
	for (size_t y = 0; y < height; y++) {
		const char *source = &stored.bytes[(y + sizes.top_margin) * stored.pitch + sizes.left_margin * sizeof(In)];
		for (Out &out : row) {
			In sample;
			memcpy(&sample, source, sizeof(In));
			source += sizeof(In);
			out = std::min<std::common_type_t<In, Out>>(sample, max);
		}
		image.samples.insert(image.samples.end(), converted, converted + width * sizeof(Out));
	}
}

std::string readModel(const TiffTags &tags)
{
	std::string model = lowercase(trimmed(tags.text(Tag::Model)));
	std::erase_if(model, [](unsigned char letter) { return letter < ' ' || letter > '~'; });

	/* Older versions of Picamera2 give their own name for every sensor. */
	return model.starts_with("pidng") ? "" : model;
}

std::optional<double> readGain(const TiffTags &tags)
{
	constexpr double kHighestIso = 1e7;

	/* The first has 16 bits. A higher value fills them, and stands in one of the others. */
	std::optional<double> gain;
	for (Tag tag : { Tag::Iso, Tag::IsoSpeed, Tag::RecommendedExposureIndex, Tag::StandardOutputSensitivity }) {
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

std::optional<Duration> readExposure(const TiffTags &tags)
{
	std::optional<double> seconds = tags.number(Tag::ExposureTime);
	if (const std::optional<double> stops = tags.number(Tag::ShutterSpeedValue); stops && !seconds)
		seconds = std::exp2(-*stops);
	return seconds >= 1e-7 && seconds <= 1e5 ? std::optional<Duration>(*seconds * 1s) : std::nullopt;
}

void readLevels(const TiffTags &tags, const libraw_colordata_t &colour, RawImage &image)
{
	image.whiteLevel = colour.maximum;
	if (!tags.number(Tag::WhiteLevel))
		image.warnings.push_back(fmt::format("gives no white level, so it is taken as {}", colour.maximum));

	const std::vector<double> stated = tags.numbers(Tag::BlackLevel);
	const double black = readBlackLevel(colour);
	if (stated.empty() || black >= std::min(colour.maximum, image.format.maxValue())) {
		image.warnings.emplace_back("gives no usable black level");
		return;
	}

	/* LibRaw drops the fraction, but knows the other tags that add to black. */
	const double mean = std::reduce(stated.begin(), stated.end()) / static_cast<double>(stated.size());
	image.blackLevel = mean > black && mean < black + 1.0 ? mean : black;
}

void readSettings(const TiffTags &tags, RawImage &image)
{
	image.model = readModel(tags);
	image.orientation = tags.orientation();

	if (!(image.gain = readGain(tags)))
		image.warnings.emplace_back("gives no ISO, so its gain counts as 1");
	else if (tags.text(Tag::Software).starts_with("PiDNG"))
		image.warnings.emplace_back("has Picamera2's ISO, which any digital gain in use has inflated");
	if (!(image.exposure = readExposure(tags)))
		image.warnings.emplace_back("gives no exposure time");

	const std::vector<double> page = tags.numbers(Tag::PageNumber);
	if (page.size() == 2 && page[1] >= 1.0 && page[1] <= UINT16_MAX)
		image.seriesLength = static_cast<unsigned int>(page[1]);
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
		return failed(ret);

	const libraw_image_sizes_t &sizes = data.sizes;
	PARCAM_TRY(checkSize({ sizes.raw_width, sizes.raw_height }));

	const Result<StoredSamples> stored = findSamples(*raw, bytes);
	PARCAM_TRY(stored);
	if (corrupt || stored->bytes.size() < stored->pitch * sizes.raw_height ||
	    sizes.left_margin + sizes.width > sizes.raw_width || sizes.top_margin + sizes.height > sizes.raw_height)
		return damaged("the samples end early");

	const std::optional<Cfa> cfa = readCfa(*raw);
	if (!cfa)
		return notMosaic();

	RawImage image;
	const unsigned int depth = std::bit_width(data.color.maximum);
	image.format = { { sizes.width & ~1U, sizes.height & ~1U }, std::clamp(depth, 8U, 16U), *cfa };
	PARCAM_TRY(checkSize(image.format.size));

	constexpr std::array kCopiers{ copyPicture<uint8_t, uint8_t>, copyPicture<uint8_t, uint16_t>,
				       copyPicture<uint16_t, uint8_t>, copyPicture<uint16_t, uint16_t> };
	kCopiers[2 * (stored->bytesPerSample - 1) + image.format.bytesPerSample() - 1](*stored, sizes, image);

	const TiffTags tags(bytes);
	readLevels(tags, data.color, image);
	readSettings(tags, image);
	PARCAM_TRY(readClipStamp(data.other.desc, image));
	return image;
}

} /* namespace parcam::image */
