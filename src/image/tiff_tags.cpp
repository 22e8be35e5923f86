/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tags of a DNG, or of a picture's Exif block */

#include "tiff_tags.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <iterator>

namespace parcam::image {

namespace {

enum FieldType : uint8_t {
	Rational = 5,
	SignedByte = 6,
	SignedShort = 8,
	SignedLong = 9,
	SignedRational = 10,
	Float = 11,
	Double = 12,
};

/* By type. */
constexpr std::array<size_t, 14> kValueBytes{ 0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4 };

/* Directories may lead to each other in a circle. */
constexpr size_t kMostDirectories = 32;
constexpr size_t kMostValues = 256;

} /* namespace */

TiffTags::TiffTags(std::string_view bytes)
	: bytes_(bytes), bigEndian_(bytes.starts_with("MM"))
{
	constexpr size_t kHeaderBytes = 8;
	if (bytes.size() < kHeaderBytes || !(bigEndian_ || bytes.starts_with("II")))
		return;

	std::vector<size_t> offsets{ static_cast<size_t>(whole(bytes.substr(4, 4))) };
	for (size_t i = 0; i < std::min(offsets.size(), kMostDirectories); i++)
		std::ranges::copy(readDirectory(offsets[i]), std::back_inserter(offsets));
}

std::vector<size_t> TiffTags::readDirectory(size_t offset)
{
	constexpr size_t kEntryBytes = 12;
	if (!offset || offset > bytes_.size() - 2)
		return {};

	std::vector<size_t> others;
	std::string_view rest = bytes_.substr(offset + 2);
	size_t left = whole(bytes_.substr(offset, 2));

	for (; left && rest.size() >= kEntryBytes; left--, rest.remove_prefix(kEntryBytes)) {
		const auto tag = static_cast<Tag>(whole(rest.substr(0, 2)));
		const auto type = static_cast<uint16_t>(whole(rest.substr(2, 2)));
		const uint64_t size = type < kValueBytes.size() ? kValueBytes[type] * whole(rest.substr(4, 4)) : 0;
		const uint64_t place = whole(rest.substr(8, 4));
		if (!size || (size > 4 && place + size > bytes_.size()))
			continue;

		/* A value of up to four bytes stands where its offset would. */
		const Field field{ type, size > 4 ? bytes_.substr(place, size) : rest.substr(8, size) };
		fields_.emplace(tag, field);
		if (tag != Tag::SubDirectories && tag != Tag::ExifDirectory)
			continue;

		for (size_t i = 0; i + 4 <= size && others.size() < kMostDirectories; i += 4)
			others.push_back(whole(field.data.substr(i, 4)));
	}

	if (!left && rest.size() >= 4)
		others.push_back(whole(rest.substr(0, 4)));
	return others;
}

uint64_t TiffTags::whole(std::string_view bytes) const
{
	uint64_t value = 0;
	for (size_t i = 0; i < bytes.size(); i++)
		value = value << 8 | static_cast<uint8_t>(bytes[bigEndian_ ? i : bytes.size() - 1 - i]);
	return value;
}

double TiffTags::numberOf(uint16_t type, std::string_view bytes) const
{
	constexpr uint16_t kLong = 4;

	switch (type) {
	case Rational:
	case SignedRational: {
		const uint16_t part = type == Rational ? kLong : uint16_t{ SignedLong };
		const double divisor = numberOf(part, bytes.substr(4));
		return divisor == 0.0 ? HUGE_VAL : numberOf(part, bytes.substr(0, 4)) / divisor;
	}
	case SignedByte:
		return static_cast<int8_t>(whole(bytes));
	case SignedShort:
		return static_cast<int16_t>(whole(bytes));
	case SignedLong:
		return static_cast<int32_t>(whole(bytes));
	case Float:
		return std::bit_cast<float>(static_cast<uint32_t>(whole(bytes)));
	case Double:
		return std::bit_cast<double>(whole(bytes));
	default:
		return static_cast<double>(whole(bytes));
	}
}

std::vector<double> TiffTags::numbers(Tag tag) const
{
	const auto found = fields_.find(tag);
	if (found == fields_.end())
		return {};

	const auto &[type, data] = found->second;
	std::vector<double> values;
	for (size_t i = 0; i < data.size() && values.size() < kMostValues; i += kValueBytes[type]) {
		if (const double value = numberOf(type, data.substr(i, kValueBytes[type])); std::isfinite(value))
			values.push_back(value);
	}
	return values;
}

std::optional<double> TiffTags::number(Tag tag) const
{
	const std::vector<double> values = numbers(tag);
	return values.empty() ? std::nullopt : std::optional(values[0]);
}

std::string TiffTags::text(Tag tag) const
{
	const auto found = fields_.find(tag);
	const std::string_view data = found == fields_.end() ? "" : found->second.data.substr(0, kMostValues);
	return std::string(data.substr(0, data.find('\0')));
}

Orientation TiffTags::orientation() const
{
	const double value = number(Tag::Orientation).value_or(0.0);
	return value >= 1.0 && value <= 8.0 ? static_cast<Orientation>(value) : Orientation::TopLeft;
}

} /* namespace parcam::image */
