/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Writes DNG, through libtiff */

#include <algorithm>
#include <memory>
#include <string.h>

#include <tiffio.h>

#include "parcam/base/file.h"
#include "parcam/image/raw_file.h"

#include "clip_stamp.h"
#include "dng_tags.h"

namespace parcam::image {

namespace {

/* The photometric interpretation of a picture with no filters. */
constexpr int kLinearRaw = 34892;

struct MemoryFile {
	static MemoryFile &of(thandle_t handle) { return *static_cast<MemoryFile *>(handle); }

	static tmsize_t write(thandle_t handle, void *data, tmsize_t size)
	{
		auto &[bytes, position] = of(handle);
		bytes.resize(std::max(bytes.size(), position + size));
		memcpy(&bytes[position], data, size);
		position += size;
		return size;
	}

	static tmsize_t read(thandle_t handle, void *data, tmsize_t size)
	{
		auto &[bytes, position] = of(handle);
		const size_t count = bytes.copy(static_cast<char *>(data), size, std::min(position, bytes.size()));
		position += count;
		return static_cast<tmsize_t>(count);
	}

	static toff_t seek(thandle_t handle, toff_t offset, int whence)
	{
		auto &[bytes, position] = of(handle);
		return position = offset + (whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? position : bytes.size()));
	}

	TIFF *open()
	{
		return TIFFClientOpen(
			"DNG", "wl", this, read, write, seek, [](thandle_t) { return 0; },
			[](thandle_t handle) -> toff_t { return of(handle).bytes.size(); }, nullptr, nullptr);
	}

	std::string bytes;
	size_t position = 0;
};

/* Returns the directory's offset, or 0 on a failure. */
uint64_t writeExif(TIFF *tiff, const RawImage &image)
{
	if (TIFFCreateEXIFDirectory(tiff) != 0)
		return 0;

	/* A directory may not be empty. */
	TIFFSetField(tiff, EXIFTAG_EXIFVERSION, "0230");
	if (image.exposure)
		TIFFSetField(tiff, EXIFTAG_EXPOSURETIME, toSeconds(*image.exposure));

	if (image.gain) {
		const auto iso = static_cast<uint16_t>(std::min<long>(std::lround(100.0 * *image.gain), UINT16_MAX));
		TIFFSetField(tiff, EXIFTAG_ISOSPEEDRATINGS, 1, &iso);
	}

	uint64_t offset = 0;
	if (!TIFFWriteCustomDirectory(tiff, &offset))
		return 0;

	TIFFFreeDirectory(tiff);
	TIFFCreateDirectory(tiff);
	return offset;
}

void describeFilters(TIFF *tiff, Cfa cfa)
{
	/* DNG demands a matrix from XYZ. An untuned camera has none, so this is sRGB's. */
	constexpr std::array kMatrix{ 3.2406F, -1.5372F, -0.4986F, -0.9689F, 1.8758F,
				      0.0415F, 0.0557F, -0.2040F, 1.0570F };
	constexpr std::array<uint16_t, 2> kRepeat{ 2, 2 };

	std::array<uint8_t, 4> pattern{};
	std::ranges::transform(name(cfa), pattern.begin(),
			       [](char colour) { return std::string_view("RGB").find(colour); });

	TIFFSetField(tiff, TIFFTAG_CFAREPEATPATTERNDIM, kRepeat.data());
	TIFFSetField(tiff, TIFFTAG_CFAPATTERN, static_cast<int>(pattern.size()), pattern.data());
	TIFFSetField(tiff, TIFFTAG_COLORMATRIX1, static_cast<int>(kMatrix.size()), kMatrix.data());
}

void describe(TIFF *tiff, const RawImage &image)
{
	constexpr std::array<uint8_t, 4> kVersion{ 1, 2, 0, 0 };
	const RawFormat &format = image.format;

	TIFFSetField(tiff, TIFFTAG_DNGVERSION, kVersion.data());
	TIFFSetField(tiff, TIFFTAG_MAKE, image.simulated ? kSimulatorMake : "parcam");
	TIFFSetField(tiff, TIFFTAG_MODEL, image.model.c_str());
	TIFFSetField(tiff, TIFFTAG_UNIQUECAMERAMODEL, image.model.empty() ? "parcam" : image.model.c_str());
	TIFFSetField(tiff, TIFFTAG_SUBFILETYPE, 0);
	TIFFSetField(tiff, TIFFTAG_ORIENTATION, static_cast<int>(image.orientation));
	if (image.timing)
		TIFFSetField(tiff, TIFFTAG_IMAGEDESCRIPTION, clipStamp(image).c_str());
	if (image.seriesLength)
		TIFFSetField(tiff, TIFFTAG_PAGENUMBER, 0, *image.seriesLength);

	TIFFSetField(tiff, TIFFTAG_IMAGEWIDTH, format.size.width);
	TIFFSetField(tiff, TIFFTAG_IMAGELENGTH, format.size.height);
	TIFFSetField(tiff, TIFFTAG_ROWSPERSTRIP, format.size.height);
	TIFFSetField(tiff, TIFFTAG_BITSPERSAMPLE, 8 * format.bytesPerSample());
	TIFFSetField(tiff, TIFFTAG_SAMPLESPERPIXEL, 1);
	TIFFSetField(tiff, TIFFTAG_COMPRESSION, COMPRESSION_NONE);
	TIFFSetField(tiff, TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG);
	TIFFSetField(tiff, TIFFTAG_PHOTOMETRIC, format.cfa == Cfa::Mono ? kLinearRaw : PHOTOMETRIC_CFA);
	if (format.cfa != Cfa::Mono)
		describeFilters(tiff, format.cfa);

	/* Readers truncate a fractional black level. */
	const auto black = static_cast<float>(std::round(std::max(image.blackLevel.value_or(0.0), 0.0)));
	const auto white = static_cast<uint32_t>(image.whiteLevel.value_or(format.maxValue()));
	if (image.blackLevel)
		TIFFSetField(tiff, TIFFTAG_BLACKLEVEL, 1, &black);
	TIFFSetField(tiff, TIFFTAG_WHITELEVEL, 1, &white);
}

} /* namespace */

Status saveDng(const RawImage &image, const std::string &path)
{
	MemoryFile file;
	std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff(file.open(), TIFFClose);
	const uint64_t exif = tiff ? writeExif(tiff.get(), image) : 0;

	if (exif) {
		describe(tiff.get(), image);
		TIFFSetField(tiff.get(), TIFFTAG_EXIFIFD, exif);
	}

	/* The file is little-endian, like the samples. */
	if (!exif ||
	    TIFFWriteRawStrip(tiff.get(), 0, const_cast<uint8_t *>(image.samples.data()), std::ssize(image.samples)) <
		    0 ||
	    !TIFFWriteDirectory(tiff.get()))
		return error(EIO, "{}: libtiff cannot encode the picture", path);

	tiff.reset();
	return writeFile(path, file.bytes);
}

} /* namespace parcam::image */
