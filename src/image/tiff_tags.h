/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tags of a DNG, or of a picture's Exif block */

#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parcam/image/orientation.h"

namespace parcam::image {

enum class Tag : uint16_t {
	Model = 272,
	Orientation = 274,
	PageNumber = 297,
	Software = 305,
	SubDirectories = 330,
	ExposureTime = 33434,
	ExifDirectory = 34665,
	Iso = 34855,
	StandardOutputSensitivity = 34865,
	RecommendedExposureIndex = 34866,
	IsoSpeed = 34867,
	ShutterSpeedValue = 37377,
	LinearizationTable = 50712,
	BlackLevel = 50714,
	WhiteLevel = 50717,
};

/*
 * Finds a tag in whichever directory its writer chose. LibRaw and libtiff look
 * for a tag only where the standard puts it, and do not tell a missing one from
 * its default. What is damaged counts as missing. The bytes must outlive this.
 */
class TiffTags
{
public:
	explicit TiffTags(std::string_view bytes);

	/* Without any that are not finite. */
	std::vector<double> numbers(Tag tag) const;
	std::optional<double> number(Tag tag) const;
	std::string text(Tag tag) const;
	Orientation orientation() const;

private:
	struct Field {
		uint16_t type;
		std::string_view data;
	};

	uint64_t whole(std::string_view bytes) const;
	double numberOf(uint16_t type, std::string_view bytes) const;
	/* Returns the offsets of the directories that this one leads to. */
	std::vector<size_t> readDirectory(size_t offset);

	std::string_view bytes_;
	bool bigEndian_;
	std::map<Tag, Field> fields_;
};

} /* namespace parcam::image */
