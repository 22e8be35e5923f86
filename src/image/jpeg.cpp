/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* JPEG, through libjpeg-turbo */

#include <algorithm>
#include <array>
#include <memory>

#include <turbojpeg.h>

#include "codecs.h"

namespace parcam::image {

namespace {

constexpr int kQuality = 95;

using Handle = std::unique_ptr<void, decltype(&tjDestroy)>;

Error damaged(const Handle &handle)
{
	return error(EINVAL, "damaged or unsupported JPEG ({}); save it again", tjGetErrorStr2(handle.get()));
}

/* libjpeg warns of a picture that ends early, but also of flaws that cost no pixel. It names only the first. */
bool isHarmless(const Handle &handle, std::string_view bytes)
{
	constexpr std::array kHarmless{ "extraneous bytes", "unknown JFIF revision", "Unknown Adobe color transform",
					"Invalid SOS parameters" };

	const std::string_view message = tjGetErrorStr2(handle.get());
	const bool lastScanEnds = bytes.find("\xff\xd9", bytes.rfind("\xff\xda")) != std::string_view::npos;
	return tjGetErrorCode(handle.get()) == TJERR_WARNING && lastScanEnds &&
	       std::ranges::any_of(kHarmless, [&](const char *words) { return message.find(words) != message.npos; });
}

/* Files hold inks as Adobe began to: 255 is none. */
void inksToRgb(std::vector<uint8_t> &pixels)
{
	const size_t count = pixels.size() / 4;
	for (size_t i = 0; i < 3 * count; i++)
		pixels[i] = (pixels[i / 3 * 4 + i % 3] * pixels[i / 3 * 4 + 3] + UINT8_MAX / 2) / UINT8_MAX;
	pixels.resize(3 * count);
}

} /* namespace */

Result<Image> decodeJpeg(std::string_view bytes)
{
	const Handle handle(tjInitDecompress(), tjDestroy);
	const auto *data = reinterpret_cast<const unsigned char *>(bytes.data());

	int width = 0;
	int height = 0;
	int subsampling = 0;
	int colourSpace = 0;
	if (tjDecompressHeader3(handle.get(), data, bytes.size(), &width, &height, &subsampling, &colourSpace) &&
	    !isHarmless(handle, bytes))
		return damaged(handle);

	Result<Image> picture = allocate({ static_cast<unsigned int>(width), static_cast<unsigned int>(height) });
	PARCAM_TRY(picture);

	const bool inks = colourSpace == TJCS_CMYK || colourSpace == TJCS_YCCK;
	picture->rgb.resize(picture->size.area() * (inks ? 4 : 3));
	if (tjDecompress2(handle.get(), data, bytes.size(), picture->rgb.data(), width, 0, height,
			  inks ? TJPF_CMYK : TJPF_RGB, TJFLAG_LIMITSCANS) &&
	    !isHarmless(handle, bytes))
		return damaged(handle);

	if (inks)
		inksToRgb(picture->rgb);
	return upright(std::move(*picture), exifOrientation(bytes));
}

Result<std::string> encodeJpeg(const Image &image)
{
	const Handle handle(tjInitCompress(), tjDestroy);
	const int width = static_cast<int>(image.size.width);
	const int height = static_cast<int>(image.size.height);

	unsigned long size = tjBufSize(width, height, TJSAMP_444);
	std::string bytes(size, '\0');
	auto *data = reinterpret_cast<unsigned char *>(bytes.data());
	if (tjCompress2(handle.get(), image.rgb.data(), width, 0, height, TJPF_RGB, &data, &size,
			TJSAMP_444, kQuality, TJFLAG_NOREALLOC))
		return error(EIO, "cannot encode a JPEG: {}", tjGetErrorStr2(handle.get()));

	bytes.resize(size);
	return bytes;
}

} /* namespace parcam::image */
