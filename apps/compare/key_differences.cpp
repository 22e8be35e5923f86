/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The keys in which tuning files differ */

#include "key_differences.h"

#include <algorithm>
#include <map>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "parcam/base/text.h"

namespace parcam::compare {

namespace {

std::string canonicalScalar(const std::string &text)
{
	if (const std::optional<double> number = parseNumber(text))
		return fmt::format("{}", *number);

	const std::string word = lowercase(text);
	if (word == "true" || word == "yes" || word == "on")
		return "true";
	return word == "false" || word == "no" || word == "off" ? "false" : text;
}

std::string canonical(const yaml::Node &node)
{
	std::vector<std::string> parts;
	if (node.isList()) {
		std::ranges::transform(node.items(), std::back_inserter(parts), canonical);
		return fmt::format("[{}]", fmt::join(parts, ", "));
	}

	if (!node.isMapping())
		return canonicalScalar(node.text());

	for (const auto &[key, value] : node.entries())
		parts.push_back(lowercase(key) + ": " + canonical(value));
	std::ranges::sort(parts);
	return fmt::format("{{ {} }}", fmt::join(parts, ", "));
}

template<typename Visitor>
void visitValues(const yaml::Node &mapping, const std::string &prefix, const Visitor &visit)
{
	for (const auto &[key, value] : mapping.entries()) {
		if (value.isMapping())
			visitValues(value, prefix + lowercase(key) + '.', visit);
		else if (value)
			visit(prefix + lowercase(key), value);
	}
}

} /* namespace */

std::vector<KeyDifference> differingKeys(std::span<const yaml::Document> documents)
{
	std::map<std::string, std::vector<std::optional<std::string>>> table;
	for (size_t i = 0; i < documents.size(); i++) {
		visitValues(documents[i].root(), "", [&](const std::string &key, const yaml::Node &value) {
			table.try_emplace(key, documents.size()).first->second[i] = canonical(value);
		});
	}

	/* What a base gives is already among the keys. */
	table.erase("base");

	std::vector<KeyDifference> differences;
	for (const auto &[key, values] : table) {
		if (std::ranges::adjacent_find(values, std::not_equal_to()) != values.end())
			differences.push_back({ key, values });
	}
	return differences;
}

} /* namespace parcam::compare */
