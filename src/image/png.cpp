/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* PNG, through libpng */

#include <png.h>

#include "codecs.h"
#include "png_chunks.h"
#include "tiff_tags.h"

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
	return exif ? TiffTags(*exif).orientation() : Orientation::TopLeft;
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
	PngImage png;
	png.width = image.size.width;
	png.height = image.size.height;
	png.format = PNG_FORMAT_RGB;

	png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(png);
	std::string bytes(size, '\0');
	if (!png_image_write_to_memory(&png, bytes.data(), &size, 0, image.rgb.data(), 0, nullptr))
		return error(EIO, "cannot encode a PNG: {}", png.message);

	bytes.resize(size);
	return bytes;
}

} /* namespace parcam::image */
