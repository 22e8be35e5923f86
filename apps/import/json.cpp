/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* JSON files, through nlohmann-json */

#include "json.h"

#include <set>
#include <stdexcept>

#include <nlohmann/json.hpp>

namespace parcam::foreign {

namespace {

/* The order of keys matters: the first mode is the default one. */
using Json = nlohmann::ordered_json;

/* The library searches an object's keys one by one, and a list's items after each object in it. */
constexpr size_t kMostKeysAndObjects = 20000;

/* Refuses what the library would take long over, overflow the stack with, or drop in silence. */
class Limits
{
public:
	bool operator()(int depth, Json::parse_event_t event, const Json &parsed)
	{
		using enum Json::parse_event_t;
		if (depth > static_cast<int>(yaml::kMaxNesting))
			throw std::length_error(
				fmt::format("nested deeper than the limit of {} levels", yaml::kMaxNesting));
		if ((event == key || event == object_start) && ++count_ > kMostKeysAndObjects)
			throw std::length_error(
				fmt::format("over the limit of {} keys and objects", kMostKeysAndObjects));

		if (event == object_start)
			keys_.emplace_back();
		else if (event == object_end)
			keys_.pop_back();
		else if (event == key)
			addKey(parsed.get<std::string>());
		return true;
	}

private:
	void addKey(const std::string &key)
	{
		constexpr size_t kMaxKeyBytes = 256;
		if (key.size() > kMaxKeyBytes)
			throw std::length_error(
				fmt::format("a key is longer than the limit of {} bytes", kMaxKeyBytes));
		if (!keys_.back().insert(key).second)
			throw std::invalid_argument(key + ": given twice; keep one");
	}

	size_t count_ = 0;
	/* Of each object that is open. */
	std::vector<std::set<std::string>> keys_;
};

} /* namespace */

Result<yaml::Document> parseJson(std::string_view text, const std::string &path)
{
	constexpr size_t kLongestCause = 200;

	try {
		/* JSON as the library writes it is YAML too. */
		return yaml::Document::parse(Json::parse(text, Limits(), true, true).dump(), path);
	} catch (const Json::exception &failure) {
		/* libcamera reads these files as YAML, so some of Raspberry Pi's own have trailing commas. */
		if (Result<yaml::Document> document = yaml::Document::parse(text, path))
			return document;

		const std::string_view cause = failure.what();
		return error(EINVAL, "{}: not valid JSON: {}", path, cause.substr(cause.find(' ') + 1, kLongestCause));
	} catch (const std::logic_error &failure) {
		return error(EINVAL, "{}: {}", path, failure.what());
	}
}

} /* namespace parcam::foreign */
