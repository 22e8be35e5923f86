/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* JPEG, through libjpeg-turbo */

#include <memory>

#include <turbojpeg.h>

#include "codecs.h"

namespace parcam::image {

namespace {

constexpr int kQuality = 95;

using Handle = std::unique_ptr<void, decltype(&tjDestroy)>;

Error damaged(const Handle &handle)
{
	return error(EINVAL, "damaged or unsupported JPEG ({}); save it again, in RGB",
		     tjGetErrorStr2(handle.get()));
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
	if (tjDecompressHeader3(handle.get(), data, bytes.size(), &width, &height, &subsampling, &colourSpace))
		return damaged(handle);

	Result<Image> picture = allocate({ static_cast<unsigned int>(width), static_cast<unsigned int>(height) });
	PARCAM_TRY(picture);

	if (tjDecompress2(handle.get(), data, bytes.size(), picture->rgb.data(), width, 0, height,
			  TJPF_RGB, TJFLAG_LIMITSCANS))
		return damaged(handle);

	return picture;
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
