/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw pictures in files: DNG, and samples with no header */

#include "parcam/image/raw_file.h"

#include <algorithm>
#include <filesystem>

#include "parcam/base/file.h"
#include "parcam/base/text.h"

#include "codecs.h"
#include "dng.h"

namespace parcam::image {

namespace {

constexpr std::string_view kFormatNames =
	"SRGGB, SGRBG, SGBRG, SBGGR or (for mono) R, followed by 8 to 16 bits, such as SGRBG8";

struct Guess {
	std::optional<Size> size;
	std::optional<unsigned int> bitDepth;
	std::optional<Cfa> cfa;
};

std::optional<unsigned int> parseDepth(std::string_view text)
{
	for (unsigned int depth = 8; depth <= 16; depth++) {
		if (text == std::to_string(depth))
			return depth;
	}
	return std::nullopt;
}

/* Learns what one lower-case word says: 640x480, 8bit, grbg, mono, sgrbg8 or r8. */
void readWord(std::string_view word, Guess &guess)
{
	const auto takeFormat = [&](std::string_view prefix, Cfa cfa) {
		if (word.starts_with(prefix) && parseDepth(word.substr(prefix.size()))) {
			guess.bitDepth = parseDepth(word.substr(prefix.size()));
			guess.cfa = cfa;
		}
	};

	if (const std::optional<Size> size = parseSize(word))
		guess.size = size;
	if (word.ends_with("bit") || word.ends_with("bits"))
		guess.bitDepth = parseDepth(word.substr(0, word.rfind("bit")));
	if (word == "mono")
		guess.cfa = Cfa::Mono;

	takeFormat("r", Cfa::Mono);
	for (const auto &[name, cfa] : kBayerOrders) {
		takeFormat("s" + lowercase(name), cfa);
		if (word == lowercase(name))
			guess.cfa = cfa;
	}
}

Result<RawFormat> findFormat(const std::string &path, const RawHints &hints)
{
	Guess guess;
	const std::string name = lowercase(std::filesystem::path(path).filename().string());
	for (size_t start = 0; start < name.size();) {
		const size_t end = std::min(name.find_first_of("_-. ", start), name.size());
		readWord(std::string_view(name).substr(start, end - start), guess);
		start = end + 1;
	}

	if (!hints.format.empty()) {
		Guess given;
		readWord(lowercase(trimmed(hints.format)), given);
		if (!given.cfa || !given.bitDepth)
			return error(EINVAL, "--format '{}' is not allowed; expected {}", hints.format, kFormatNames);
		guess = { guess.size, given.bitDepth, given.cfa };
	}

	if (!hints.size.empty() && !(guess.size = parseSize(hints.size)))
		return error(EINVAL, "--size '{}' is not allowed; expected WIDTHxHEIGHT, such as 640x480", hints.size);

	if (!guess.size || !guess.bitDepth || !guess.cfa)
		return error(EINVAL, "not a DNG, and its name does not tell its layout; give --format and --size, or "
				     "name it like wall_640x480_8bit_GRBG.raw");

	PARCAM_TRY(checkSize(*guess.size));
	if (guess.size->width % 2 || guess.size->height % 2)
		return error(EINVAL, "the size {}x{} is odd; crop the picture to even sides", guess.size->width,
			     guess.size->height);

	return RawFormat{ *guess.size, *guess.bitDepth, *guess.cfa };
}

Result<RawImage> decodeHeaderless(std::string_view bytes, const std::string &path, const RawHints &hints)
{
	const Result<RawFormat> format = findFormat(path, hints);
	PARCAM_TRY(format);

	const size_t expected = format->bytesPerRow() * format->size.height;
	if (bytes.size() != expected)
		return error(EINVAL, "{} bytes, but {}x{} at {} bits takes {}; {}", bytes.size(), format->size.width,
			     format->size.height, format->bitDepth, expected,
			     bytes.size() < expected
				     ? "it is truncated or packed, or --format or --size is wrong"
				     : "check --format and --size, and that it holds one frame with no padding");

	RawImage image;
	image.format = *format;
	image.samples.assign(bytes.begin(), bytes.end());

	/* A few such samples are faults, which the ISP clamps. Many mean another layout. */
	size_t tooLarge = 0;
	for (size_t i = 1; format->bytesPerSample() == 2 && i < expected; i += 2)
		tooLarge += image.samples[i] > format->maxValue() >> 8;
	if (tooLarge > format->size.area() / 4)
		return error(EINVAL,
			     "its samples do not fit {} bits; they must be right-justified and little-endian, so check "
			     "--format",
			     format->bitDepth);

	return image;
}

} /* namespace */

std::vector<const uint8_t *> RawImage::rows() const
{
	std::vector<const uint8_t *> starts;
	for (size_t y = 0; y < format.size.height; y++)
		starts.push_back(&samples[y * format.bytesPerRow()]);
	return starts;
}

Result<RawImage> decodeRaw(std::string_view bytes, const std::string &path, const RawHints &hints)
{
	using namespace std::string_view_literals;
	const bool dng = bytes.starts_with("II*\0"sv) || bytes.starts_with("MM\0*"sv) ||
			 lowercase(path).ends_with(".dng");

	Result<RawImage> image = dng ? decodeDng(bytes) : decodeHeaderless(bytes, path, hints);
	if (!image)
		return error(image.error().code, "{}: {}", path, image.error().message);
	return image;
}

Result<RawImage> loadRaw(const std::string &path, const RawHints &hints)
{
	/* Two bytes a sample, and as much again for a DNG's previews. */
	const Result<std::string> bytes = readFile(path, kMaxPixels * 4);
	PARCAM_TRY(bytes);
	return decodeRaw(*bytes, path, hints);
}

} /* namespace parcam::image */
