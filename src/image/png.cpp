/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* PNG, through libpng */

#include <bit>
#include <png.h>
#include <zlib.h>

#include "codecs.h"
#include "png_chunks.h"

namespace parcam::image {

namespace {

struct PngImage : png_image {
	PngImage()
		: png_image{}
	{
		version = PNG_IMAGE_VERSION;
	}

	~PngImage() { png_image_free(this); }

	PngImage(const PngImage &) = delete;
	PngImage &operator=(const PngImage &) = delete;

	Error damaged() const { return error(EINVAL, "damaged PNG ({}); save it again", message); }
};

/* libpng reports an error by a long jump, so nothing here may need a destructor. */
template<typename Picture>
bool writePng(png_structp png, png_infop info, const Picture &image, std::string &bytes)
{
	if (setjmp(png_jmpbuf(png)))
		return false;

	const auto append = [](png_structp writer, png_bytep data, size_t size) {
		static_cast<std::string *>(png_get_io_ptr(writer))->append(reinterpret_cast<const char *>(data), size);
	};
	png_set_write_fn(png, &bytes, append, [](png_structp) {});

	/* A photograph's noise leaves no repeats to find, and the search for them is most of zlib's time. */
	png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_AVG);
	png_set_compression_strategy(png, Z_RLE);

	png_set_IHDR(png, info, image.size.width, image.size.height, 8 * sizeof(image.rgb[0]), PNG_COLOR_TYPE_RGB,
		     PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_BASE, PNG_FILTER_TYPE_BASE);
	png_set_sRGB(png, info, PNG_sRGB_INTENT_PERCEPTUAL);
	png_write_info(png, info);
	if constexpr (std::endian::native == std::endian::little)
		png_set_swap(png);
	for (size_t y = 0; y < image.size.height; y++)
		png_write_row(png, reinterpret_cast<png_const_bytep>(&image.rgb[y * image.size.width * 3]));
	png_write_end(png, info);
	return true;
}

template<typename Picture>
Result<std::string> encodeAnyDepth(const Picture &image)
{
	std::string bytes;
	png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, nullptr, nullptr, nullptr);
	png_infop info = png_create_info_struct(png);
	const bool written = info && writePng(png, info, image, bytes);
	png_destroy_write_struct(&png, &info);

	if (!written)
		return error(EIO, "libpng cannot encode the picture");
	return bytes;
}

} /* namespace */

/* A chunk is its data's length, its kind, the data and a checksum. */
std::optional<std::string_view> findPngChunk(std::string_view bytes, std::string_view kind)
{
	for (uint64_t at = 8; at + 12 <= bytes.size();) {
		const uint32_t length = png_get_uint_32(reinterpret_cast<png_const_bytep>(&bytes[at]));
		if (bytes.substr(at + 4, 4) == kind)
			return bytes.substr(at + 8, length);
		at += uint64_t{ length } + 12;
	}
	return std::nullopt;
}

Orientation pngOrientation(std::string_view bytes)
{
	const std::optional<std::string_view> exif = findPngChunk(bytes, "eXIf");
	return exif ? exifOrientation(std::string("Exif\0\0", 6).append(*exif)) : Orientation::TopLeft;
}

Result<Image> decodePng(std::string_view bytes)
{
	PngImage png;
	if (!png_image_begin_read_from_memory(&png, bytes.data(), bytes.size()))
		return png.damaged();

	Result<Image> picture = allocate({ png.width, png.height });
	PARCAM_TRY(picture);

	/* libpng would take 16-bit samples for linear light. */
	png.flags |= PNG_IMAGE_FLAG_16BIT_sRGB;
	png.format = PNG_FORMAT_RGB;
	const png_color white{ 255, 255, 255 };
	if (!png_image_finish_read(&png, &white, picture->rgb.data(), 0, nullptr))
		return png.damaged();

	return upright(std::move(*picture), pngOrientation(bytes));
}

Result<std::string> encodePng(const Image &image)
{
	return encodeAnyDepth(image);
}

Result<std::string> encodePng(const WideImage &image)
{
	return encodeAnyDepth(image);
}

} /* namespace parcam::image */
