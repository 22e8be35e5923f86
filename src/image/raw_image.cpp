/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What can be told of raw pictures without reading a file's format */

#include <algorithm>

#include "parcam/base/file.h"
#include "parcam/image/raw_file.h"

namespace parcam::image {

RawImage RawImage::copyOf(const RawFormat &format, RawRows rows)
{
	RawImage image;
	image.format = format;
	image.samples.reserve(format.bytesPerRow() * rows.size());
	for (const uint8_t *row : rows)
		image.samples.insert(image.samples.end(), row, row + format.bytesPerRow());
	return image;
}

std::vector<const uint8_t *> RawImage::rows() const
{
	std::vector<const uint8_t *> starts;
	for (size_t y = 0; y < format.size.height; y++)
		starts.push_back(&samples[y * format.bytesPerRow()]);
	return starts;
}

/* The darkest colour of the darkest block. */
double guessBlackLevel(const RawImage &raw, std::optional<double> ceiling)
{
	constexpr unsigned int kBlock = 16;
	const Size size = raw.format.size;
	double darkest = ceiling.value_or((raw.format.maxValue() + 1) / 16.0);

	for (unsigned int top = 0; top + kBlock <= size.height; top += kBlock) {
		for (unsigned int left = 0; left + kBlock <= size.width; left += kBlock) {
			std::array<unsigned int, 4> sums{};
			for (unsigned int i = 0; i < kBlock * kBlock; i++)
				sums[(i / kBlock & 1) * 2 + (i & 1)] += raw.at(left + i % kBlock, top + i / kBlock);
			darkest = std::min(darkest, std::ranges::min(sums) / (kBlock * kBlock / 4.0));
		}
	}

	return darkest;
}

Result<std::vector<std::string>> listRawFiles(const std::string &folder)
{
	return listFiles(folder, { ".dng", ".raw", ".bin" });
}

} /* namespace parcam::image */
