/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A board file with measured options in it */

#include "board_file.h"

#include <algorithm>
#include <filesystem>
#include <iconv.h>

#include "parcam/base/destination.h"
#include "parcam/base/text.h"
#include "parcam/board/board.h"

#include "apps/live/yaml_edit.h"

namespace parcam::doctor {

namespace {

namespace fs = std::filesystem;

using Edits = std::vector<std::pair<live::YamlPath, std::string>>;

/* The text is known to parse. */
void convertToUtf8(std::string &text)
{
	if (!text.starts_with("\xff\xfe") && !text.starts_with("\xfe\xff"))
		return;

	std::string converted(2 * text.size(), '\0');
	char *in = text.data();
	char *out = converted.data();
	size_t unread = text.size();
	size_t room = converted.size();

	iconv_t converter = iconv_open("UTF-8", "UTF-16");
	if (reinterpret_cast<intptr_t>(converter) != -1) {
		iconv(converter, &in, &unread, &out, &room);
		iconv_close(converter);
	}

	text.assign(converted.data(), out);
}

std::string singleQuoted(const std::string &text)
{
	std::string quoted = "'";
	for (char letter : text)
		quoted.append(letter == '\'' ? 2 : 1, letter);
	return quoted + "'";
}

/* A value under one of these keys that names no file is something else, such as a built-in scene. */
void rebasePaths(const yaml::Node &mapping, const live::YamlPath &where, const fs::path &folder, Edits &edits)
{
	constexpr std::array<std::string_view, 8> kPathKeys{ "tuning", "device", "chip", "media",
							     "video", "scene", "trace", "truth" };

	for (const auto &[key, value] : mapping.entries()) {
		live::YamlPath path = where;
		path.push_back(key);

		std::error_code ignored;
		if (value.isMapping())
			rebasePaths(value, path, folder, edits);
		else if (std::ranges::count(kPathKeys, lowercase(key)) && !value.text().empty() &&
			 fs::path(value.text()).is_relative() && fs::exists(value.path(), ignored))
			edits.emplace_back(path, singleQuoted(fs::proximate(value.path(), folder, ignored)));
	}
}

/* An id is not enough: every copy of a shipped board file has the same. */
bool sameCamera(const yaml::Node &a, const yaml::Node &b)
{
	return a["id"].text() == b["id"].text() && lowercase(a["sensor"].text()) == lowercase(b["sensor"].text()) &&
	       a["simulate"].given() == b["simulate"].given() && a["control"].dump() == b["control"].dump();
}

} /* namespace */

Status checkReplaceable(const std::string &path, const std::string &board)
{
	const Result<Destination> destination = Destination::of(path);
	PARCAM_TRY(destination);

	std::error_code ignored;
	if (destination->stream || !fs::exists(path, ignored) || fs::is_empty(path, ignored))
		return {};

	const Result<yaml::Document> old = yaml::Document::load(path);
	const std::vector<yaml::Node> held = old ? old->root()["cameras"].items() : std::vector<yaml::Node>();
	if (held.empty())
		return error(EEXIST, "{} exists, and is no board file; give --write another name, or remove it", path);

	const Result<yaml::Document> fresh = yaml::Document::parse(board, "the board file");
	PARCAM_TRY(fresh);
	const std::vector<yaml::Node> cameras = fresh->root()["cameras"].items();

	for (const yaml::Node &camera : held) {
		if (std::ranges::none_of(cameras, [&](const yaml::Node &ours) { return sameCamera(camera, ours); }))
			return error(EEXIST, "{} has another camera, '{}'; give --write another name, or remove it",
				     path, camera["id"].text());
	}
	return {};
}

Result<std::string> withOptions(std::string text, const std::string &from, const std::string &to,
				const MeasuredOptions &options)
{
	const Result<yaml::Document> before = yaml::Document::parse(text, from);
	PARCAM_TRY(before);

	std::error_code ignored;
	const fs::path folder = fs::absolute(to, ignored).parent_path();
	const bool moves = !fs::equivalent(fs::absolute(from, ignored).parent_path(), folder, ignored);

	Edits edits;
	const std::vector<yaml::Node> cameras = before->root()["cameras"].items();
	for (size_t index = 0; index < cameras.size(); index++) {
		const live::YamlPath camera{ "cameras", std::to_string(index) };
		if (moves)
			rebasePaths(cameras[index], camera, folder, edits);

		if (const auto measured = options.find(cameras[index]["id"].text()); measured != options.end()) {
			for (const sensor::Measured &option : measured->second)
				edits.emplace_back(live::extended(camera, "options." + option.key), option.value);
		}
	}

	convertToUtf8(text);
	for (const auto &[path, value] : edits) {
		Result<std::string> changed = live::setYamlValue(std::move(text), path, value);
		if (!changed)
			return error(EINVAL, "{}: {}", from, changed.error().message);
		text = *std::move(changed);
	}

	/* Never replace a board file with one that does not load. */
	const Result<yaml::Document> after = yaml::Document::parse(text, to);
	PARCAM_TRY(after);
	PARCAM_TRY(board::assemble(*after));
	return text;
}

} /* namespace parcam::doctor */
