/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The comments of a tuning file that is written again */

#include "comments.h"

#include <algorithm>
#include <utility>

#include "parcam/base/text.h"

namespace parcam::tune {

namespace {

std::string_view takeLine(std::string_view &text)
{
	const std::string_view line = text.substr(0, text.find_first_of("\r\n"));
	text.remove_prefix(line.size());
	text.remove_prefix(text.starts_with("\r\n") ? 2 : !text.empty());
	return line;
}

} /* namespace */

std::vector<std::string> leadingComments(std::string_view text)
{
	std::vector<std::string> lines;
	while (text.starts_with('#'))
		lines.push_back(std::string(trimmed(takeLine(text))) + '\n');
	return lines;
}

std::string carryComments(std::string_view old, std::string text)
{
	while (old.starts_with('#'))
		takeLine(old);

	/* In the file's order. Those at the margin wait for the section that follows them. */
	std::vector<std::pair<std::string, std::string>> sections(1);
	std::string waiting;

	while (!old.empty()) {
		const std::string_view line = takeLine(old);
		if (line.starts_with('#')) {
			waiting += std::string(trimmed(line)) + '\n';
			continue;
		}
		if (!line.empty() && line[0] != ' ' && line[0] != '-' && line.find(':') != line.npos)
			sections.emplace_back(lowercase(line.substr(0, line.find(':'))), std::exchange(waiting, {}));

		/* Only the source is free text, in which a # may mean nothing. A remark keeps its whole line. */
		auto &[name, comments] = sections.back();
		if (name != "source" && std::min(line.find(" #"), line.find("\t#")) != line.npos)
			comments += (trimmed(line).starts_with('#') ? "" : "# ") + std::string(trimmed(line)) + '\n';
	}

	for (const auto &[name, comments] : sections) {
		const size_t place = ('\n' + text).find('\n' + name + ':');
		text.insert(std::min(place, text.size()), comments);
	}
	return text + waiting;
}

} /* namespace parcam::tune */
