/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whom a tuning file was made for */

#include "ipa/provenance.h"

#include <algorithm>

#include "parcam/base/text.h"

namespace parcam::ipa {

bool isForeignTuning(const yaml::Node &tuning)
{
	/* Raspberry Pi's first version has its algorithms at the top. */
	return std::ranges::any_of(tuning.keys(), [](const std::string &key) {
		return key == "algorithms" || key.starts_with("rpi.");
	});
}

std::optional<std::string> otherSensorWarning(const yaml::Node &tuning, std::string_view sensor, Size fullPicture)
{
	constexpr std::string_view kCure = "colours and shading may be wrong. Name this camera's own tuning, or none";

	const yaml::Node named = tuning["sensor"];
	const bool bothNamed = named && !sensor.empty();
	if (bothNamed && lowercase(named.text()) != sensor) {
		return fmt::format("{}: this tuning is for the {}, not the {}, so {}", named.where(), named.text(),
				   sensor, kCure);
	}

	for (std::string_view section : { "shading", "defects", "columns", "dark_frame" }) {
		const yaml::Node node = tuning[section]["size"];
		/* A name vouches only for the tables of its own file. */
		if (bothNamed && node.file() == named.file())
			continue;
		if (const Size size = node.size(fullPicture); size != fullPicture)
			return fmt::format("{}: this tuning is for a sensor of {}x{}, not {}x{}, so {}", node.where(),
					   size.width, size.height, fullPicture.width, fullPicture.height, kCure);
	}
	return std::nullopt;
}

} /* namespace parcam::ipa */
