/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tags of a DNG, through libtiff */

#include "dng_tags.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include <tiffio.h>

namespace parcam::image {

namespace {

/* Directories may lead to each other in a circle. */
constexpr size_t kMostDirectories = 32;
constexpr size_t kMostValues = 256;

using Tiff = std::unique_ptr<TIFF, decltype(&TIFFClose)>;

Tiff openQuietly(ByteCursor &cursor)
{
	const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(TIFFOpenOptionsAlloc(),
										       TIFFOpenOptionsFree);
	const auto ignore = [](TIFF *, void *, const char *, const char *, va_list) { return 1; };
	TIFFOpenOptionsSetErrorHandlerExtR(options.get(), ignore, nullptr);
	TIFFOpenOptionsSetWarningHandlerExtR(options.get(), ignore, nullptr);

	const auto read = [](thandle_t handle, void *data, tmsize_t size) {
		return static_cast<tmsize_t>(static_cast<ByteCursor *>(handle)->read(data, size));
	};
	const auto write = [](thandle_t, void *, tmsize_t) -> tmsize_t { return -1; };
	const auto seek = [](thandle_t handle, toff_t offset, int whence) -> toff_t {
		return static_cast<ByteCursor *>(handle)->seek(static_cast<int64_t>(offset), whence);
	};
	const auto size = [](thandle_t handle) -> toff_t { return static_cast<ByteCursor *>(handle)->source.size(); };
	const auto close = [](thandle_t) { return 0; };

	/* No mapping, and strips left as they are. */
	TIFF *tiff = TIFFClientOpenExt("DNG", "rmc", &cursor, read, write, seek, close, size, nullptr, nullptr,
				       options.get());
	return { tiff, TIFFClose };
}

template<typename T>
std::vector<double> widened(const void *values, size_t count)
{
	const T *first = static_cast<const T *>(values);
	std::vector<double> numbers(first, first + std::min(count, kMostValues));
	std::erase_if(numbers, [](double number) { return !std::isfinite(number); });
	return numbers;
}

std::vector<double> numbersOf(const TIFFField *field, const void *values, size_t count)
{
	switch (TIFFFieldDataType(field)) {
	case TIFF_SHORT:
		return widened<uint16_t>(values, count);
	case TIFF_LONG:
		return widened<uint32_t>(values, count);
	case TIFF_SLONG:
		return widened<int32_t>(values, count);
	case TIFF_RATIONAL:
	case TIFF_SRATIONAL:
	case TIFF_FLOAT:
	case TIFF_DOUBLE:
		return TIFFFieldSetGetSize(field) == sizeof(double) ? widened<double>(values, count)
								    : widened<float>(values, count);
	default:
		return {};
	}
}

/* How libtiff hands a tag over depends on whether it expects that tag in this directory. */
std::vector<double> readNumbers(TIFF *tiff, uint32_t tag)
{
	const TIFFField *field = TIFFFindField(tiff, tag, TIFF_ANY);
	if (!field)
		return {};

	if (!TIFFFieldPassCount(field)) {
		alignas(double) std::array<std::byte, sizeof(double)> value{};
		const bool found = TIFFFieldReadCount(field) == 1 && TIFFGetField(tiff, tag, value.data());
		return numbersOf(field, value.data(), found);
	}

	uint16_t shortCount = 0;
	uint32_t longCount = 0;
	void *values = nullptr;
	if (TIFFFieldReadCount(field) == TIFF_VARIABLE2)
		TIFFGetField(tiff, tag, &longCount, &values);
	else
		TIFFGetField(tiff, tag, &shortCount, &values);
	return numbersOf(field, values, values ? shortCount + longCount : 0);
}

void collectNumbers(TIFF *tiff, DngTags &tags)
{
	for (uint32_t tag : { TIFFTAG_ORIENTATION, TIFFTAG_LINEARIZATIONTABLE, TIFFTAG_BLACKLEVEL, TIFFTAG_WHITELEVEL,
			      EXIFTAG_EXPOSURETIME, EXIFTAG_SHUTTERSPEEDVALUE, EXIFTAG_ISOSPEEDRATINGS,
			      EXIFTAG_ISOSPEED, EXIFTAG_RECOMMENDEDEXPOSUREINDEX,
			      EXIFTAG_STANDARDOUTPUTSENSITIVITY }) {
		if (std::vector<double> numbers = readNumbers(tiff, tag); !numbers.empty())
			tags.numeric.emplace(tag, std::move(numbers));
	}
}

struct Directories {
	std::vector<uint64_t> pictures;
	std::vector<uint64_t> exif;
};

void collectPicture(TIFF *tiff, DngTags &tags, Directories &others)
{
	collectNumbers(tiff, tags);
	for (uint32_t tag : { TIFFTAG_MAKE, TIFFTAG_MODEL, TIFFTAG_SOFTWARE }) {
		if (const char *text = nullptr; TIFFGetField(tiff, tag, &text) && text)
			tags.textual.emplace(tag, std::string_view(text).substr(0, kMostValues));
	}

	if (uint16_t page = 0, pages = 0; TIFFGetField(tiff, TIFFTAG_PAGENUMBER, &page, &pages))
		tags.numeric.emplace(TIFFTAG_PAGENUMBER, std::vector{ 1.0 * page, 1.0 * pages });

	uint16_t count = 0;
	if (const uint64_t *offsets = nullptr; TIFFGetField(tiff, TIFFTAG_SUBIFD, &count, &offsets))
		others.pictures.insert(others.pictures.end(), offsets, offsets + count);
	if (uint64_t offset = 0; TIFFGetField(tiff, TIFFTAG_EXIFIFD, &offset))
		others.exif.push_back(offset);
}

} /* namespace */

DngTags DngTags::read(const ByteSource &source)
{
	DngTags tags;
	ByteCursor cursor{ source };
	const Tiff tiff = openQuietly(cursor);
	if (!tiff)
		return tags;

	Directories others;
	collectPicture(tiff.get(), tags, others);
	for (size_t i = 0; i < kMostDirectories && !TIFFLastDirectory(tiff.get()) && TIFFReadDirectory(tiff.get()); i++)
		collectPicture(tiff.get(), tags, others);

	for (size_t i = 0; i < std::min(others.pictures.size(), kMostDirectories); i++) {
		if (TIFFSetSubDirectory(tiff.get(), others.pictures[i]))
			collectPicture(tiff.get(), tags, others);
	}
	for (uint64_t offset : others.exif) {
		if (TIFFReadEXIFDirectory(tiff.get(), offset))
			collectNumbers(tiff.get(), tags);
	}
	return tags;
}

std::vector<double> DngTags::numbers(uint32_t tag) const
{
	return numeric.contains(tag) ? numeric.at(tag) : std::vector<double>();
}

std::optional<double> DngTags::number(uint32_t tag) const
{
	return numeric.contains(tag) ? std::optional(numeric.at(tag).front()) : std::nullopt;
}

std::string DngTags::text(uint32_t tag) const
{
	return textual.contains(tag) ? textual.at(tag) : "";
}

} /* namespace parcam::image */
