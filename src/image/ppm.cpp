/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Binary PPM and PGM */

#include <algorithm>
#include <charconv>

#include "codecs.h"

namespace parcam::image {

namespace {

/* Takes a header number, the comments before it and the one blank after it. 0 if there is none. */
unsigned int takeNumber(std::string_view &bytes)
{
	while (true) {
		bytes.remove_prefix(std::min(bytes.size(), bytes.find_first_not_of(" \t\r\n")));
		if (!bytes.starts_with('#'))
			break;
		bytes.remove_prefix(std::min(bytes.size(), bytes.find('\n')));
	}

	unsigned int value = 0;
	const char *end = std::from_chars(bytes.data(), bytes.data() + bytes.size(), value).ptr;
	bytes.remove_prefix(std::min<size_t>(bytes.size(), end - bytes.data() + 1));
	return value;
}

} /* namespace */

Result<Image> decodePpm(std::string_view bytes)
{
	const size_t channels = bytes.starts_with("P6") ? 3 : 1;
	bytes.remove_prefix(2);

	const Size size{ takeNumber(bytes), takeNumber(bytes) };
	const unsigned int maxValue = takeNumber(bytes);
	if (!maxValue || maxValue > UINT16_MAX)
		return error(EINVAL, "damaged PPM header; save it again");

	const size_t sampleBytes = maxValue > UINT8_MAX ? 2 : 1;
	if (bytes.size() / channels / sampleBytes < size.area())
		return error(EINVAL, "truncated PPM: too few samples for {}x{}; save it again",
			     size.width, size.height);

	Result<Image> picture = allocate(size);
	PARCAM_TRY(picture);

	for (size_t i = 0; i < picture->rgb.size(); i++) {
		unsigned int value = 0;
		for (char byte : bytes.substr(i * channels / 3 * sampleBytes, sampleBytes))
			value = value << 8 | static_cast<uint8_t>(byte);
		picture->rgb[i] = (std::min(value, maxValue) * UINT8_MAX + maxValue / 2) / maxValue;
	}

	return picture;
}

std::string encodePpm(const Image &image)
{
	std::string bytes = fmt::format("P6\n{} {}\n255\n", image.size.width, image.size.height);
	return bytes.append(image.rgb.begin(), image.rgb.end());
}

std::string encodePpm(const WideImage &image)
{
	std::string bytes = fmt::format("P6\n{} {}\n65535\n", image.size.width, image.size.height);
	const size_t header = bytes.size();
	bytes.resize(header + image.rgb.size() * 2);

	char *to = &bytes[header];
	for (uint16_t sample : image.rgb) {
		*to++ = static_cast<char>(sample >> 8);
		*to++ = static_cast<char>(sample);
	}
	return bytes;
}

} /* namespace parcam::image */
