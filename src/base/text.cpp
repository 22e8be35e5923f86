/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text as people type it, read the same in every locale */

#include "parcam/base/text.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <numeric>
#include <stdint.h>
#include <utility>
#include <vector>

namespace parcam {

namespace {

template<typename T, typename... Options>
std::optional<T> parseWhole(std::string_view text, Options... options)
{
	T value{};
	const char *end = text.data() + text.size();
	const auto [stop, failure] = std::from_chars(text.data(), end, value, options...);
	if (failure != std::errc() || stop != end)
		return std::nullopt;
	return value;
}

size_t editDistance(std::string_view a, std::string_view b)
{
	std::vector<size_t> row(b.size() + 1);
	std::iota(row.begin(), row.end(), 0);

	for (char letter : a) {
		size_t diagonal = row[0]++;
		for (size_t i = 1; i < row.size(); i++) {
			const size_t replace = diagonal + (letter != b[i - 1]);
			diagonal = std::exchange(row[i], std::min({ replace, row[i] + 1, row[i - 1] + 1 }));
		}
	}

	return row.back();
}

} /* namespace */

std::string lowercase(std::string_view text)
{
	std::string result(text);
	for (char &letter : result) {
		if (letter >= 'A' && letter <= 'Z')
			letter += 'a' - 'A';
	}
	return result;
}

std::string_view trimmed(std::string_view text)
{
	/* The last is the no-break space, which comes along with text from web pages. */
	for (size_t before = 0; before != text.size();) {
		before = text.size();
		for (std::string_view space : { " ", "\t", "\r", "\n", "\u00a0" }) {
			if (text.starts_with(space))
				text.remove_prefix(space.size());
			if (text.ends_with(space))
				text.remove_suffix(space.size());
		}
	}
	return text;
}

std::optional<double> parseNumber(std::string_view text)
{
	text = trimmed(text);
	if (text.starts_with("0x") || text.starts_with("0X"))
		return parseWhole<uint32_t>(text.substr(2), 16);

	if (text.starts_with('+') && !text.starts_with("+-"))
		text.remove_prefix(1);

	const std::optional<double> value = parseWhole<double>(text);
	if (value && !std::isfinite(*value))
		return std::nullopt;
	return value;
}

std::optional<Size> parseSize(std::string_view text)
{
	const size_t cross = text.find_first_of("xX");
	if (cross == std::string_view::npos)
		return std::nullopt;

	const auto width = parseWhole<unsigned int>(trimmed(text.substr(0, cross)));
	const auto height = parseWhole<unsigned int>(trimmed(text.substr(cross + 1)));
	if (!width || !height)
		return std::nullopt;
	return Size{ *width, *height };
}

std::string alternatives(std::span<const std::string_view> names)
{
	std::string text;
	for (size_t i = 0; i < names.size(); i++) {
		if (i)
			text += i + 1 == names.size() ? " or " : ", ";
		text += names[i];
	}
	return text;
}

std::optional<std::string_view> nearest(std::string_view text,
					std::span<const std::string_view> names)
{
	const std::string typed = lowercase(text);
	std::optional<std::string_view> best;
	size_t limit = std::max<size_t>(2, typed.size() / 2) + 1;

	for (std::string_view name : names) {
		const size_t distance = editDistance(typed, lowercase(name));
		if (distance < limit) {
			limit = distance;
			best = name;
		}
	}

	return best;
}

} /* namespace parcam */
