/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares an exposure out between shutter, gain and frame length */

#pragma once

#include <map>
#include <vector>

#include "parcam/base/yaml.h"

#include "ipa/context.h"

namespace parcam::ipa {

class ExposureSplit
{
public:
	/* The shutter opens up to the first figure, then gain rises up to the second. */
	struct ExposureStage {
		Duration exposure{};
		double gain = 1.0;
	};

	struct Profile {
		std::vector<ExposureStage> stages;
		/* How far AE may slow the frame rate while the application sets no limit. */
		Duration maxFrame{};
	};

	void readTuning(const yaml::Node &agc);

	const std::map<int32_t, Profile> &exposureModes() const { return profiles_; }

	/*
	 * Settings that give at most the exposure, in seconds times gain, if the
	 * sensor can go that low. The ISP makes up the rest.
	 */
	Target split(double exposure, const sensor::Laws &laws, const ExposureControls &controls,
		     std::optional<Duration> flickerPeriod) const;

private:
	std::map<int32_t, Profile> profiles_;
	double maxGain_ = 1000.0;
};

} /* namespace parcam::ipa */
