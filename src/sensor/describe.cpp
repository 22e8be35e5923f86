/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The list of sensors */

#include <algorithm>
#include <array>

#include "parcam/base/text.h"
#include "parcam/sensor/description.h"

#include "adcs/adcs.h"
#include "imx322/imx322.h"
#include "lz0p/lz0p.h"
#include "vvl1070/vvl1070.h"

namespace parcam::sensor {

namespace {

struct SensorEntry {
	std::string_view name;
	std::unique_ptr<Description> (*describe)(const yaml::Node &camera);
};

constexpr std::array kSensors{
	SensorEntry{ "imx322", imx322::describe },
	SensorEntry{ "adcs1121", adcs::describe1121 },
	SensorEntry{ "adcs2121", adcs::describe2121 },
	SensorEntry{ "lz0p3816", lz0p::describe3816 },
	SensorEntry{ "lz0p3821", lz0p::describe3821 },
	SensorEntry{ "vvl1070", vvl1070::describe },
};

constexpr auto kNames = [] {
	std::array<std::string_view, kSensors.size()> names{};
	for (size_t i = 0; i < names.size(); i++)
		names[i] = kSensors[i].name;
	return names;
}();

} /* namespace */

std::span<const std::string_view> sensorNames()
{
	return kNames;
}

bool isKnown(std::string_view name)
{
	return std::ranges::count(kNames, name);
}

std::unique_ptr<Description> describe(const yaml::Node &camera)
{
	const size_t index = camera["sensor"].required(alternatives(kNames)).index(kNames, kNames.size());
	return index < kSensors.size() ? kSensors[index].describe(camera) : nullptr;
}

std::unique_ptr<Description> describeDefault(std::string_view name)
{
	if (!isKnown(name))
		return nullptr;
	return describe(yaml::Document::parse(fmt::format("sensor: {}", name), "the list of sensors")->root());
}

Rect Description::fullPicture() const
{
	return std::ranges::max_element(modes(), {}, [](const Mode &mode) { return mode.format.size.area(); })->crop;
}

} /* namespace parcam::sensor */
