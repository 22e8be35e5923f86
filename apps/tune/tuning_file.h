/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A calibration, written over a base tuning */

#pragma once

#include "calibration.h"

namespace parcam::tune {

inline constexpr std::array<std::string_view, 10> kCalibratedSections{
	"black_level", "defects", "dark_frame", "columns", "shading", "noise", "lux", "flare", "awb", "ccm"
};

struct Section {
	std::string name;
	/* What was found, in a few words. */
	std::string summary;
	/* Each key with the YAML that follows its colon, or with nothing to remove it. */
	std::vector<std::pair<std::string, std::string>> keys;
};

/* An empty size is for any sensor. Mono gets green's table alone. */
Section shadingSection(const Shading &shading, const RawFormat &format);
Section luxSection(double fullScale);
Section awbSection(const std::vector<White> &curve);
Section ccmSection(const std::map<double, Matrix> &matrices);

/* Those that were calibrated. */
std::vector<Section> sectionsOf(const Calibration &calibration);

/* Every key of the base that the sections do not set is copied, so the file needs no other. */
std::string writeTuning(const yaml::Node &base, const std::vector<Section> &sections, std::string_view source,
			std::string_view sensor = {});

/* Removes the sections that a camera would refuse, and returns a warning for each. */
std::vector<std::string> dropInvalid(std::vector<Section> &sections);

} /* namespace parcam::tune */
