/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Raw pictures in files: DNG, and samples with no header */

#pragma once

#include <optional>
#include <string>
#include <vector>

#include "parcam/base/raw.h"
#include "parcam/base/result.h"
#include "parcam/base/units.h"
#include "parcam/image/orientation.h"

namespace parcam::image {

/* A frame's place in a recorded clip. */
struct FrameTiming {
	/* Both from the clip's first frame. A dropped frame leaves a gap. */
	uint32_t sequence = 0;
	Duration start{};
	Duration duration{};
};

struct RawImage {
	static RawImage copyOf(const RawFormat &format, RawRows rows);

	/* Even both ways. */
	RawFormat format;
	/* With no padding. */
	std::vector<uint8_t> samples;

	/* What a DNG says about itself. The levels are raw values. */
	std::string model;
	std::optional<double> blackLevel;
	std::optional<double> whiteLevel;
	std::optional<Duration> exposure;
	std::optional<double> gain;
	/* The samples stay as the sensor gave them. */
	Orientation orientation = Orientation::TopLeft;
	/* How many pictures were taken and saved together with this one. */
	std::optional<unsigned int> seriesLength{};
	/* A frame that has this has an exposure, a gain and a black level too. */
	std::optional<FrameTiming> timing{};
	/* It was taken through the simulator's lens. */
	bool simulated = false;
	/* A file with no header may hold several. */
	size_t framesInFile = 1;

	/* What the reader missed or guessed. Each is worded to follow the file's name. */
	std::vector<std::string> warnings{};

	unsigned int at(unsigned int x, unsigned int y) const
	{
		const size_t i = size_t{ y } * format.size.width + x;
		return format.bitDepth > 8 ? samples[2 * i] | samples[2 * i + 1] << 8 : samples[i];
	}

	std::vector<const uint8_t *> rows() const;
};

/* For a file with no header. What is empty comes from a name such as wall_640x480_8bit_GRBG.raw. */
struct RawHints {
	/* As libcamera names them: SGRBG8, SRGGB12_CSI2P, R10 and so on. */
	std::string format;
	/* WIDTHxHEIGHT */
	std::string size;
	/* The bytes from row to row. The default is the one that fits the file's size. */
	std::optional<size_t> stride{};
	/* From 1. The default is the last, in which exposure has had the longest to settle. */
	std::optional<size_t> frame{};
};

/* In codes, for a file that does not say. The default ceiling is a usual pedestal. */
double guessBlackLevel(const RawImage &raw, std::optional<double> ceiling = {});

/* A folder's .dng, .raw and .bin files, with the numbers in their names in order. */
Result<std::vector<std::string>> listRawFiles(const std::string &folder);

/* Given an earlier picture's samples as storage, it need not allocate and clear its own. */
Result<RawImage> loadRaw(const std::string &path, const RawHints &hints = {}, std::vector<uint8_t> storage = {});
/* The path stands in messages, and may hold the hints. */
Result<RawImage> decodeRaw(std::string_view bytes, const std::string &path, const RawHints &hints = {});

/* Uncompressed and atomically. Unity gain is ISO 100, and black is rounded to a code, but in a clip's frame. */
Status saveDng(const RawImage &image, const std::string &path);

} /* namespace parcam::image */
