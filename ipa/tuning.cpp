/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A tuning file, merged with its bases */

#include "ipa/tuning.h"

#include <algorithm>
#include <filesystem>

#include "parcam/base/file.h"
#include "parcam/base/paths.h"
#include "parcam/base/text.h"
#include "parcam/sensor/description.h"

#include "ipa/provenance.h"

namespace parcam::ipa {

namespace {

constexpr int kTuningVersion = 1;

/* A file, then its base, then that one's. */
using Chain = std::vector<yaml::Document>;

bool isShipped(std::string_view sensor)
{
	return std::ranges::count(sensor::sensorNames(), sensor);
}

/* One file by itself. Its header is checked here, since the file above may replace it. */
Result<yaml::Document> parseLayer(std::string_view text, const std::string &path)
{
	Result<yaml::Document> layer = yaml::Document::parse(text, path);
	PARCAM_TRY(layer);

	const yaml::Node root = layer->root();
	if (isForeignTuning(root))
		return error(EINVAL, "{}: this is a Raspberry Pi or libcamera tuning; convert it with "
				     "'parcam tune import FILE -o TUNING'",
			     root.where());

	readHeader(root);
	root["base"].path();
	PARCAM_TRY(layer->status());
	return layer;
}

/* For a raw file that names no sensor, the tuning may. */
std::string defaultBase(const Chain &chain, std::string_view sensor)
{
	if (isShipped(sensor))
		return shippedTuningFile(sensor);

	for (const yaml::Document &layer : chain) {
		if (const yaml::Node named = layer.root()["sensor"])
			return shippedTuningFile(lowercase(named.text()));
	}
	return shippedTuningFile(sensor);
}

bool holds(const Chain &chain, const std::string &path)
{
	return std::ranges::any_of(chain, [&](const yaml::Document &layer) {
		std::error_code ignored;
		return std::filesystem::equivalent(layer.root().file(), path, ignored);
	});
}

Status appendBases(Chain &chain, std::string_view sensor)
{
	while (true) {
		const yaml::Node base = chain.back().root()["base"];
		if (lowercase(base.text()) == "none")
			return {};

		const bool named = !base.text().empty();
		const std::string path = named ? base.path() : defaultBase(chain, sensor);
		if (holds(chain, path)) {
			/* The sensor's own file has no other to fall back on. */
			if (!named)
				return {};
			return error(EINVAL, "{}: leads back to {}; name another file, or none", base.where(), path);
		}

		const Result<std::string> text = readFile(path, yaml::kMaxFileBytes);
		if (!text)
			return error(text.error().code, "{}: {}. {}", base.where(),
				     text.error().message,
				     named ? "A base is a path from this file's folder, or none"
					   : "It is the default base; install it, or write 'base: none'");

		const Result<yaml::Document> layer = parseLayer(*text, path);
		PARCAM_TRY(layer);
		chain.push_back(*layer);
	}
}

/* A table cannot be read by another's dimensions, so they are inherited together or not at all. */
void dropReplacedTable(const yaml::Node &lower, const yaml::Node &upper, std::string_view table,
		       std::initializer_list<std::string_view> dimensions)
{
	const auto changes = [&](std::string_view key) {
		const Size old = lower[key].size({});
		return !old.empty() && upper[key].size(old) != old;
	};

	if (!upper[table] && std::ranges::none_of(dimensions, changes))
		return;

	lower.erase(table);
	for (std::string_view key : dimensions)
		lower.erase(key);
}

/* Takes from the base what makes no sense beside the keys of the file above it. */
void dropReplaced(const yaml::Node &lower, const yaml::Node &upper)
{
	dropReplacedTable(lower["columns"], upper["columns"], "offsets", { "size" });
	dropReplacedTable(lower["dark_frame"], upper["dark_frame"], "offsets", { "size" });
	dropReplacedTable(lower["defects"], upper["defects"], "pixels", { "size" });
	dropReplacedTable(lower["shading"], upper["shading"], "tables", { "size", "grid" });

	/* These two say what the base's table and curve are worth. */
	if (upper["shading"]["tables"])
		lower["shading"].erase("simulated");
	if (upper["awb"]["curve"])
		lower["awb"].erase("nominal");

	/* The terms of the noise are fitted together, and a fit with no floor has counted it in the read noise. */
	if (upper["noise"]["shot"] && upper["noise"]["read"]) {
		lower["noise"].erase("floor");
		lower["noise"].erase("dark");
	}
}

} /* namespace */

std::string shippedTuningFile(std::string_view sensor)
{
	return paths::tuningFile(isShipped(sensor) ? sensor : "uncalibrated");
}

Result<yaml::Document> loadTuning(const std::string &path, std::string_view sensor)
{
	const Result<std::string> text = readFile(path, yaml::kMaxFileBytes);
	PARCAM_TRY(text);
	return parseTuning(*text, path, sensor);
}

Result<yaml::Document> parseTuning(std::string_view text, const std::string &path, std::string_view sensor)
{
	const Result<yaml::Document> top = parseLayer(text, path);
	PARCAM_TRY(top);
	Chain chain{ *top };
	PARCAM_TRY(appendBases(chain, sensor));

	yaml::Document merged = chain.back();
	for (auto upper = chain.rbegin() + 1; upper != chain.rend(); ++upper) {
		dropReplaced(merged.root(), upper->root());
		merged.overlay(*upper);
	}

	merged.root().erase("base");
	PARCAM_TRY(merged.status());
	return merged;
}

void readHeader(const yaml::Node &tuning)
{
	tuning["version"].integer<int>(kTuningVersion, kTuningVersion, kTuningVersion);
	tuning["sensor"].text();
	/* Where the values come from, for the reader. */
	tuning["source"].text();
}

} /* namespace parcam::ipa */
