/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Controls as they are typed on a command line */

#include "control_settings.h"

#include <algorithm>
#include <cmath>
#include <ranges>

#include <libcamera/control_ids.h>

#include "parcam/base/text.h"

namespace parcam::compare {

namespace {

using libcamera::ControlId;
using libcamera::ControlInfo;
using libcamera::ControlValue;

Result<ControlValue> parseSwitch(std::string_view text)
{
	const std::string word = lowercase(text);
	if (word != "true" && word != "false" && word != "1" && word != "0")
		return error(EINVAL, "expected true or false");
	return ControlValue(word == "true" || word == "1");
}

Result<ControlValue> parseMode(const ControlId &id, const ControlInfo &info, std::string_view text)
{
	std::vector<std::string_view> names;
	for (const ControlValue &mode : info.values()) {
		const std::string &name = id.enumerators().at(mode.get<int32_t>());
		if (parseNumber(text) == mode.get<int32_t>() ||
		    (!text.empty() && lowercase(name).ends_with(lowercase(text))))
			return mode;
		names.push_back(name);
	}
	return error(EINVAL, "expected {}", alternatives(names));
}

template<typename T>
Result<ControlValue> parseNumbers(const ControlId &id, const ControlInfo &info, std::string_view text)
{
	const auto limit = [](const ControlValue &value) {
		return value.isArray() ? value.get<libcamera::Span<const T>>()[0] : value.get<T>();
	};
	const T min = limit(info.min());
	const T max = limit(info.max());
	const size_t count = id.isArray() ? id.size() : 1;
	const Error wrong = error(EINVAL, "expected {} {}number{} from {} to {}", count,
				  std::is_integral_v<T> ? "whole " : "", count > 1 ? "s" : "", min, max);

	std::vector<T> numbers;
	for (const auto &part : std::views::split(text, ',')) {
		const std::optional<double> number = parseNumber(trimmed({ part.begin(), part.end() }));
		/* As floats, or a limit that is typed as it was printed could be refused. */
		if (!number || static_cast<float>(*number) < min || static_cast<float>(*number) > max ||
		    (std::is_integral_v<T> && *number != std::floor(*number)))
			return wrong;
		numbers.push_back(static_cast<T>(*number));
	}

	if (numbers.size() != count)
		return wrong;
	return id.isArray() ? ControlValue(libcamera::Span<const T>(numbers)) : ControlValue(numbers[0]);
}

Result<ControlValue> parseValue(const ControlId &id, const ControlInfo &info, std::string_view text)
{
	switch (id.type()) {
	case libcamera::ControlTypeBool:
		return parseSwitch(text);
	case libcamera::ControlTypeInteger32:
		return info.values().empty() ? parseNumbers<int32_t>(id, info, text) : parseMode(id, info, text);
	case libcamera::ControlTypeInteger64:
		return parseNumbers<int64_t>(id, info, text);
	case libcamera::ControlTypeFloat:
		return parseNumbers<float>(id, info, text);
	default:
		return error(EINVAL, "only numbers, switches and modes can be set here; leave it out");
	}
}

} /* namespace */

Result<libcamera::ControlList> parseControls(std::span<const std::string> settings,
					     const libcamera::ControlInfoMap::Map &offered)
{
	std::vector<std::string_view> names;
	for (const auto &[id, info] : offered)
		names.push_back(id->name());
	std::ranges::sort(names);

	libcamera::ControlList list(libcamera::controls::controls);
	for (std::string_view setting : settings) {
		const size_t equals = setting.find('=');
		const auto control = std::ranges::find(offered, lowercase(trimmed(setting.substr(0, equals))),
						       [](const auto &one) { return lowercase(one.first->name()); });
		if (equals == std::string_view::npos || control == offered.end())
			return error(EINVAL, "--set {}: expected NAME=VALUE, with one of the camera's controls: {}",
				     setting, alternatives(names));

		const auto &[id, info] = *control;
		const Result<ControlValue> value = parseValue(*id, info, trimmed(setting.substr(equals + 1)));
		if (!value)
			return error(EINVAL, "--set {}: {}", setting, value.error().message);
		list.set(id->id(), *value);
	}
	return list;
}

} /* namespace parcam::compare */
