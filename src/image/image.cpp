/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Picture files, told apart by their contents or their names */

#include "parcam/image/image.h"

#include <cmath>
#include <filesystem>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "codecs.h"

namespace parcam::image {

namespace {

/* A 16-bit PPM is the least compact. */
constexpr size_t kMaxFileBytes = kMaxPixels * 6 + 4096;

Result<Image> decode(std::string_view bytes, std::string_view expected)
{
	if (bytes.starts_with("\x89PNG"))
		return decodePng(bytes);
	if (bytes.starts_with("\xff\xd8"))
		return decodeJpeg(bytes);
	if (bytes.starts_with("P6") || bytes.starts_with("P5"))
		return decodePpm(bytes);
	return error(EINVAL, "not a {} picture; convert it to one of them", expected);
}

template<typename Wanted, typename Picture>
Result<Wanted> fromFile(const std::string &path, Result<Picture> picture)
{
	if (!picture)
		return error(picture.error().code, "{}: {}", path, picture.error().message);
	return std::move(*picture);
}

Result<std::string> encode(const WideImage &image, FileFormat format)
{
	if (format == FileFormat::Png)
		return encodePng(image);
	if (format == FileFormat::Ppm)
		return encodePpm(image);
	return error(EINVAL, "a JPEG has 8 bits; end the name with .png or .ppm");
}

template<typename Picture>
Status saveAsNamed(const Picture &image, const std::string &path)
{
	const Result<FileFormat> format = formatOf(path);
	PARCAM_TRY(format);

	const Result<std::string> bytes = fromFile<std::string>(path, encode(image, *format));
	PARCAM_TRY(bytes);
	return writeFile(path, *bytes);
}

} /* namespace */

Status checkSize(Size size)
{
	if (size.empty() || size.width > kMaxSide || size.height > kMaxSide || size.area() > kMaxPixels)
		return error(EINVAL, "the size {}x{} is outside the limits of 1 to {} a side and {} megapixels",
			     size.width, size.height, kMaxSide, kMaxPixels >> 20);
	return {};
}

Result<Image> allocate(Size size)
{
	PARCAM_TRY(checkSize(size));
	return Image{ size, std::vector<uint8_t>(size.area() * 3) };
}

Result<Image> load(const std::string &path)
{
	const Result<std::string> bytes = readFile(path, kMaxFileBytes);
	PARCAM_TRY(bytes);
	return fromFile<Image>(path, decode(*bytes, "PNG, JPEG or binary PPM"));
}

Result<AnyImage> loadAnyDepth(const std::string &path)
{
	const Result<std::string> bytes = readFile(path, kMaxFileBytes);
	PARCAM_TRY(bytes);

	if (bytes->starts_with("\x76\x2f\x31\x01"))
		return fromFile<AnyImage>(path, readExr(path));
	if (isPng16(*bytes))
		return fromFile<AnyImage>(path, decodePng16(*bytes));
	return fromFile<AnyImage>(path, decode(*bytes, "PNG, JPEG, OpenEXR or binary PPM"));
}

Result<FileFormat> formatOf(const std::string &path)
{
	const std::string extension = lowercase(std::filesystem::path(path).extension().string());
	if (extension == ".png")
		return FileFormat::Png;
	if (extension == ".jpg" || extension == ".jpeg")
		return FileFormat::Jpeg;
	if (extension == ".ppm")
		return FileFormat::Ppm;
	return error(EINVAL, "{}: unknown picture format; end the name with .png, .jpg or .ppm", path);
}

Result<std::string> encode(const Image &image, FileFormat format)
{
	if (format == FileFormat::Png)
		return encodePng(image);
	if (format == FileFormat::Jpeg)
		return encodeJpeg(image);
	return encodePpm(image);
}

Status save(const Image &image, const std::string &path)
{
	return saveAsNamed(image, path);
}

Status save(const WideImage &image, const std::string &path)
{
	return saveAsNamed(image, path);
}

} /* namespace parcam::image */
