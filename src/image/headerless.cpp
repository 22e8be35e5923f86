/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw samples with no header: plain or packed, padded or not, one frame or many */

#include "headerless.h"

#include <algorithm>
#include <string.h>

#include "../capture/samples.h"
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
	size_t frames() const { return source->size() / frameBytes(); }
	bool padded() const { return stride > rowBytes(); }
	bool fillsFile() const { return frames() && source->size() % frameBytes() == 0; }

	const ByteSource *source;
	RawFormat format;
	bool packed;
	size_t stride;
};

/* Of a few rows from all over the file, taken as little-endian words. */
struct Words {
	/* The share that do not fit the bit depth. */
	double tooLarge = 0.0;
	unsigned int usedBits = 0;
};

Words sampleWords(const Reading &reading)
{
	constexpr size_t kRows = 8;
	const size_t rows = reading.frames() * reading.format.size.height;
	std::vector<uint8_t> row(reading.rowBytes());

	Words words;
	size_t tooLarge = 0;
	const unsigned int max = reading.format.maxValue();
	for (size_t i = 0; i < kRows; i++) {
		reading.source->read((2 * i + 1) * rows / (2 * kRows) * reading.stride, row);
		for (size_t x = 0; x + 1 < row.size(); x += 2) {
			const unsigned int word = row[x] | row[x + 1] << 8;
			words.usedBits |= word;
			tooLarge += word > max;
		}
	}
	words.tooLarge = 2.0 * static_cast<double>(tooLarge) / static_cast<double>(kRows * row.size());
	return words;
}

bool fitsBitDepth(const Reading &reading)
{
	/* A few such samples are faults, which the ISP clamps. Many mean another layout. */
	constexpr double kMostTooLarge = 0.25;
	return reading.packed || reading.format.bitDepth == 8 || sampleWords(reading).tooLarge <= kMostTooLarge;
}

bool canBePacked(unsigned int bitDepth)
{
	return bitDepth == 10 || bitDepth == 12 || bitDepth == 14;
}

/* Drivers round a row up to a power of two of bytes, and at most to this. */
constexpr size_t kWidestAlignment = 256;

/* With that packing, and by rising padding. */
std::vector<Reading> fittingReadings(Reading reading, std::optional<size_t> statedStride)
{
	const size_t least = reading.rowBytes();
	std::vector<Reading> readings;

	for (size_t alignment = 1; alignment <= kWidestAlignment; alignment *= 2) {
		reading.stride = statedStride.value_or((least + alignment - 1) / alignment * alignment);
		const bool known = !readings.empty() && readings.back().stride == reading.stride;
		if (!known && (statedStride ? reading.frames() : reading.fillsFile()) && fitsBitDepth(reading))
			readings.push_back(reading);
	}
	return readings;
}

std::string formatName(const Reading &reading)
{
	const RawFormat &format = reading.format;
	return fmt::format("{}{}{}", format.cfa == Cfa::Mono ? "R" : fmt::format("S{}", name(format.cfa)),
			   format.bitDepth,
			   reading.packed ? "_CSI2P" : "");
}

Error severalFit(const std::vector<Reading> &readings)
{
	std::string text;
	for (const Reading &reading : readings)
		text += fmt::format("\n  --format {} --stride {}: {} frame{} with {} rows", formatName(reading),
				    reading.stride,
				    reading.frames(), reading.frames() == 1 ? "" : "s",
				    reading.padded() ? "padded" : "unpadded");
	return error(EINVAL, "its size fits {} layouts; choose one (a replay has the keys format and stride):{}",
		     readings.size(), text);
}

/* Samples of 10 or 12 bits fill the room of two 8-bit frames, and leave every other byte nearly empty. */
bool holdsWords(const Reading &reading)
{
	if (reading.format.bitDepth != 8 || reading.frames() % 2)
		return false;

	const unsigned int usedBits = sampleWords(reading).usedBits;
	return usedBits < 0x1000 && (usedBits & 0xc0);
}

/* The format's own packing comes first. Nothing is chosen by how the picture looks. */
Result<Reading> chooseReading(const Reading &stated, const StatedLayout &layout)
{
	const RawFormat &format = stated.format;
	const size_t bytes = stated.source->size();
	const bool exact = bytes == stated.frameBytes();

	if (stated.frames() && !fitsBitDepth(stated) &&
	    (exact || sampleWords(stated).usedBits % (1U << (16 - format.bitDepth)) == 0))
		return error(EINVAL,
			     "its samples do not fit {} bits; they must be right-justified and little-endian, so check "
			     "--format. Left-justified ones count as 16 bits",
			     format.bitDepth);
	if (exact)
		return stated;

	std::vector<Reading> readings = fittingReadings(stated, layout.stride);
	if (readings.empty() && !stated.packed && canBePacked(format.bitDepth))
		readings = fittingReadings({ stated.source, format, true, 0 }, layout.stride);

	/* A single frame's size tells any other padding. */
	const Reading single{ stated.source, format, stated.packed, bytes / format.size.height };
	if (readings.empty() && single.padded() && single.stride < single.rowBytes() + kWidestAlignment &&
	    single.fillsFile() && fitsBitDepth(single))
		readings.push_back(single);

	if (!layout.stride)
		std::erase_if(readings, holdsWords);
	if (readings.size() > 1)
		return severalFit(readings);
	if (!readings.empty())
		return readings.front();

	return error(EINVAL, "{} bytes, but {}x{} at {} bits takes {}; {}", bytes, format.size.width,
		     format.size.height, format.bitDepth, stated.frameBytes(),
		     stated.frames() ? "check --format and --size. If they are right, give --stride"
				     : "it is truncated, or --format or --size is wrong");
}

Result<Reading> statedReading(const ByteSource &source, const StatedLayout &layout)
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

	Reading reading{ &source, { size, *layout.bitDepth, *layout.cfa }, layout.packed, 0 };
	reading.stride = layout.stride.value_or(reading.rowBytes());

	/* A stride that is too short for plain samples leaves only packed ones. */
	reading.packed |= reading.stride < reading.rowBytes() && canBePacked(*layout.bitDepth);
	if (reading.stride < reading.rowBytes() || reading.stride > source.size() + reading.rowBytes())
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
	if (const size_t rest = reading.source->size() % reading.frameBytes())
		warnings.push_back(fmt::format("ends with {} bytes that are no whole frame", rest));
	return warnings;
}

/* No receiver of ours gives 14 bits, so they have no vector kernel. */
void unpack14(std::span<const uint8_t> bytes, size_t count, uint16_t *samples)
{
	for (size_t x = 0; x < count; x++) {
		const uint8_t *group = &bytes[x / 4 * 7];
		const unsigned int rest = group[4] | group[5] << 8 | group[6] << 16;
		samples[x] = group[x % 4] << 6 | (rest >> 6 * (x % 4) & 0x3f);
	}
}

bool readPacked(const Reading &reading, size_t start, std::span<uint8_t> samples)
{
	using capture::SampleLayout;
	/* Few calls of the kernel, and little enough to stay in the cache. */
	constexpr size_t kRowsAtOnce = 16;

	const RawFormat &format = reading.format;
	const auto [width, height] = format.size;
	const capture::SampleFormat packing{ format.bitDepth == 10 ? SampleLayout::Packed10 : SampleLayout::Packed12, 0,
					     static_cast<uint16_t>(format.maxValue()) };

	/* The kernel loads and stores whole vectors. */
	std::vector<uint8_t> stored(kRowsAtOnce * reading.stride + 2 * capture::kMaxVectorSamples);
	std::vector<uint16_t> row(width + capture::kMaxVectorSamples);

	for (size_t y = 0; y < height; y++) {
		if (y % kRowsAtOnce == 0) {
			const size_t size = std::min(kRowsAtOnce, height - y) * reading.stride;
			if (reading.source->read(start + y * reading.stride, { stored.data(), size }) != size)
				return false;
		}

		const std::span<const uint8_t> bytes = std::span(stored).subspan(y % kRowsAtOnce * reading.stride);
		if (format.bitDepth == 14)
			unpack14(bytes, width, row.data());
		else
			capture::unpackSamples(packing, bytes, width, row.data());
		memcpy(&samples[y * format.bytesPerRow()], row.data(), format.bytesPerRow());
	}
	return true;
}

} /* namespace */

Result<RawImage> decodeHeaderless(const ByteSource &source, const StatedLayout &layout, std::optional<size_t> frame,
				  std::vector<uint8_t> storage)
{
	const Result<Reading> stated = statedReading(source, layout);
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

	image.samples = std::move(storage);
	image.samples.resize(image.format.bytesPerRow() * image.format.size.height);

	const size_t start = (number - 1) * reading->frameBytes();
	if (!(reading->packed ? readPacked(*reading, start, image.samples)
			      : source.readRows(start, reading->stride, reading->rowBytes(), image.samples)))
		return error(EIO, "frame {} ends early; the file was truncated while it was read", number);
	return image;
}

} /* namespace parcam::image */
