/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw samples with no header: plain or packed, padded or not, one frame or many */

#include "headerless.h"

#include <algorithm>
#include <cmath>

#include "codecs.h"

namespace parcam::image {

namespace {

/* One way to read the file's bytes. */
struct Reading {
	/* CSI-2 sends the top eight bits of each sample of a group, and then the rest of their bits. */
	unsigned int groupSamples() const { return format.bitDepth == 12 ? 2 : 4; }
	unsigned int groupBytes() const { return groupSamples() * format.bitDepth / 8; }

	size_t rowBytes() const
	{
		const size_t groups = (format.size.width + groupSamples() - 1) / groupSamples();
		return packed ? groups * groupBytes() : format.bytesPerRow();
	}

	size_t frameBytes() const { return stride * format.size.height; }
	size_t frames() const { return bytes.size() / frameBytes(); }
	bool padded() const { return stride > rowBytes(); }

	/* Rows count on through all frames. */
	unsigned int at(size_t x, size_t y) const
	{
		const auto byte = [&](size_t i) -> unsigned int { return static_cast<uint8_t>(bytes[y * stride + i]); };
		if (!packed)
			return format.bitDepth > 8 ? byte(2 * x) | byte(2 * x + 1) << 8 : byte(x);

		const size_t group = x / groupSamples() * groupBytes();
		const size_t place = x % groupSamples();
		const unsigned int lowBits = format.bitDepth - 8;

		unsigned int rest = 0;
		for (size_t i = groupSamples(); i < groupBytes(); i++)
			rest |= byte(group + i) << 8 * (i - groupSamples());
		return byte(group + place) << lowBits | (rest >> lowBits * place & ((1U << lowBits) - 1));
	}

	std::string_view bytes;
	RawFormat format;
	bool packed;
	size_t stride;
};

/* Mean steps between neighbours of one colour, as shares of full scale. A wrong reading makes them large. */
struct Roughness {
	/* In even and in odd columns. */
	std::array<double, 2> across{};
	double down = 0.0;
	/* The share of the samples that do not fit the bit depth. */
	double tooLarge = 0.0;
	unsigned int usedBits = 0;

	double meanAcross() const { return (across[0] + across[1]) / 2.0; }
	double total() const { return meanAcross() + down; }
};

Roughness measureRoughness(const Reading &reading)
{
	constexpr size_t kRows = 24;
	const auto [width, height] = reading.format.size;
	const size_t rows = reading.frames() * height;
	const double share = 1.0 / (kRows * width);

	Roughness roughness;
	for (size_t i = 0; i < kRows; i++) {
		const size_t y = (2 * i + 1) * rows / (2 * kRows);
		const size_t otherRow = y % height >= 2 ? y - 2 : (height > 2 ? y + 2 : y);

		for (size_t x = 0; x < width; x++) {
			const double sample = reading.at(x, y);
			const auto step = [&](unsigned int other) {
				return share * std::abs(sample - other) / reading.format.maxValue();
			};
			roughness.across[x % 2] += 2.0 * step(reading.at(x >= 2 ? x - 2 : x, y));
			roughness.down += step(reading.at(x, otherRow));
			roughness.usedBits |= reading.at(x, y);
			roughness.tooLarge += sample > reading.format.maxValue() ? share : 0.0;
		}
	}
	return roughness;
}

bool canBePacked(unsigned int bitDepth)
{
	return bitDepth == 10 || bitDepth == 12 || bitDepth == 14;
}

/* Those that account for the file's size, plain before packed, and by rising padding. */
std::vector<Reading> possibleReadings(const Reading &stated, std::optional<size_t> stride)
{
	/* Drivers round lines up to as much as this. */
	constexpr size_t kWidestAlignment = 256;

	std::vector<Reading> readings;
	for (bool packed : { false, true }) {
		if (packed ? !canBePacked(stated.format.bitDepth) : stated.packed)
			continue;

		Reading reading = stated;
		reading.packed = packed;
		const size_t least = reading.rowBytes();
		if (stride) {
			reading.stride = *stride;
			if (*stride >= least && *stride <= stated.bytes.size() / stated.format.size.height)
				readings.push_back(reading);
			continue;
		}

		for (reading.stride = least; reading.stride < least + std::max(least, kWidestAlignment);
		     reading.stride++) {
			if (reading.frames() && stated.bytes.size() % reading.frameBytes() == 0)
				readings.push_back(reading);
		}
	}
	return readings;
}

/* Whether a reading that nobody stated shows a picture, and not one that is sheared or scrambled. */
bool isPlausible(const Reading &reading, const Roughness &roughness, const StatedLayout &layout)
{
	constexpr double kRoughestPicture = 0.12;
	constexpr double kMostShear = 2.0;
	const double code = 1.0 / reading.format.maxValue();

	if (reading.packed && !layout.packed && roughness.meanAcross() > kRoughestPicture)
		return false;
	if (reading.padded() && !layout.stride && roughness.down > kMostShear * roughness.meanAcross() + code)
		return false;

	/* Two-byte samples fill twice the room too, but their low bytes are far rougher than their high ones. */
	constexpr double kMostUneven = 8.0;
	return reading.format.bitDepth > 8 || reading.bytes.size() == reading.rowBytes() * reading.format.size.height ||
	       roughness.across[0] < kMostUneven * roughness.across[1] + 2.0 * code;
}

Result<Reading> chooseReading(const Reading &stated, const StatedLayout &layout)
{
	/* A few such samples are faults, which the ISP clamps. Many mean another layout. */
	constexpr double kMostTooLarge = 0.25;
	/* On noise alone all readings look alike, and the simplest is the likeliest. */
	constexpr double kClearlySmoother = 0.8;

	const RawFormat &format = stated.format;
	const bool exact = stated.bytes.size() == stated.frameBytes();
	const Roughness asStated = stated.frames() ? measureRoughness(stated) : Roughness();
	const bool leftJustified = asStated.usedBits % (1U << (16 - format.bitDepth)) == 0;

	if (asStated.tooLarge > kMostTooLarge && (exact || leftJustified))
		return error(EINVAL,
			     "its samples do not fit {} bits; they must be right-justified and little-endian, so check "
			     "--format. Left-justified ones count as 16 bits",
			     format.bitDepth);
	if (exact)
		return stated;

	std::optional<Reading> best;
	double least = HUGE_VAL;
	for (const Reading &reading : possibleReadings(stated, layout.stride)) {
		const Roughness roughness = measureRoughness(reading);
		const bool simpler = best && best->padded() && !reading.padded();
		if (roughness.tooLarge <= kMostTooLarge && isPlausible(reading, roughness, layout) &&
		    roughness.total() < (simpler ? least : kClearlySmoother * least)) {
			best = reading;
			least = roughness.total();
		}
	}
	if (best)
		return *best;

	return error(EINVAL, "{} bytes, but {}x{} at {} bits takes {}; {}", stated.bytes.size(), format.size.width,
		     format.size.height, format.bitDepth, stated.frameBytes(),
		     stated.frames() ? "check --format and --size. If they are right, give --stride"
				     : "it is truncated, or --format or --size is wrong");
}

Result<Reading> statedReading(std::string_view bytes, const StatedLayout &layout)
{
	if (!layout.size || !layout.bitDepth || !layout.cfa)
		return error(EINVAL, "not a DNG, and its name does not tell its layout; give --format and --size, or "
				     "name it like wall_640x480_8bit_GRBG.raw");

	const Size size = *layout.size;
	PARCAM_TRY(checkSize(size));
	if (size.width % 2 || size.height % 2)
		return error(EINVAL, "the size {}x{} is odd; crop the picture to even sides", size.width, size.height);
	if (layout.packed && !canBePacked(*layout.bitDepth))
		return error(EINVAL, "{}-bit samples are never packed; check --format", *layout.bitDepth);

	Reading reading{ bytes, { size, *layout.bitDepth, *layout.cfa }, layout.packed, 0 };
	reading.stride = layout.stride.value_or(reading.rowBytes());

	/* A stride that is too short for plain samples leaves only packed ones. */
	reading.packed |= reading.stride < reading.rowBytes() && canBePacked(*layout.bitDepth);
	if (reading.stride < reading.rowBytes() || reading.stride > bytes.size() + reading.rowBytes())
		return error(EINVAL, "a stride of {} is not allowed; expected the bytes from row to row, at least {}",
			     reading.stride, reading.rowBytes());
	return reading;
}

std::vector<std::string> describeGuesses(const Reading &reading, const StatedLayout &layout, bool frameChosen)
{
	std::vector<std::string> warnings;
	if (reading.packed && !layout.packed)
		warnings.emplace_back("is taken to be packed as CSI-2; a --format that ends with _CSI2P says so");
	if (reading.padded() && !layout.stride)
		warnings.push_back(fmt::format("is taken to have rows padded from {} to {} bytes; --stride says so",
					       reading.rowBytes(), reading.stride));
	if (reading.frames() > 1 && !frameChosen)
		warnings.push_back(fmt::format("is taken to hold {} frames, of which the last is used; --frame chooses",
					       reading.frames()));
	if (const size_t rest = reading.bytes.size() % reading.frameBytes())
		warnings.push_back(fmt::format("ends with {} bytes that are no whole frame", rest));
	return warnings;
}

} /* namespace */

Result<RawImage> decodeHeaderless(std::string_view bytes, const StatedLayout &layout, std::optional<size_t> frame)
{
	const Result<Reading> stated = statedReading(bytes, layout);
	PARCAM_TRY(stated);
	const Result<Reading> reading = chooseReading(*stated, layout);
	PARCAM_TRY(reading);

	const size_t number = frame.value_or(reading->frames());
	if (!number || number > reading->frames())
		return error(EINVAL, "--frame {} is not allowed; expected 1 to {}", number, reading->frames());

	RawImage image;
	image.format = reading->format;
	image.framesInFile = reading->frames();
	image.warnings = describeGuesses(*reading, layout, frame.has_value());
	image.warnings.emplace_back("has no header to give its gain, which counts as 1, or its exposure time");

	const auto [width, height] = image.format.size;
	image.samples.reserve(image.format.bytesPerRow() * height);
	for (size_t y = (number - 1) * height; y < number * height; y++) {
		if (!reading->packed) {
			const std::string_view row = bytes.substr(y * reading->stride, reading->rowBytes());
			image.samples.insert(image.samples.end(), row.begin(), row.end());
		}
		for (size_t x = 0; reading->packed && x < width; x++) {
			const unsigned int sample = reading->at(x, y);
			image.samples.push_back(sample & 0xff);
			image.samples.push_back(sample >> 8);
		}
	}
	return image;
}

} /* namespace parcam::image */
