/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A calibration, written over a base tuning */

#pragma once

#include "calibration.h"

namespace parcam::tune {

inline constexpr std::array<std::string_view, 8> kCalibratedSections{
	"black_level", "defects", "columns", "shading", "noise", "lux", "awb", "ccm"
};

struct Section {
	std::string name;
	/* What was found, in a few words. */
	std::string summary;
	/* Each key with the YAML that follows its colon, or with nothing to remove it. */
	std::vector<std::pair<std::string, std::string>> keys;
};

/* Those that were calibrated. */
std::vector<Section> sectionsOf(const Calibration &calibration);

/* Every key of the base that the sections do not set stays. */
std::string writeTuning(const yaml::Node &base, const std::vector<Section> &sections, std::string_view source);

} /* namespace parcam::tune */
