/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The exposure that a scene needs */

#pragma once

#include <map>

#include "parcam/base/yaml.h"

#include "ipa/algorithms/ae/scene_model.h"
#include "ipa/context.h"

namespace parcam::ipa {

class Metering
{
public:
	using Weights = std::array<float, kZones>;

	/* Keeps a quantile of the zones' levels between two bounds, as far as it may. */
	struct Constraint {
		double quantile = 0.5;
		sensor::Range<double> level{ 0.0, 1.0 };
		/* The most by which it may change the exposure, either way. */
		double maxEv = 0.0;
	};

	void readTuning(const yaml::Node &agc);

	const std::map<int32_t, Weights> &meteringModes() const { return weights_; }
	const std::map<int32_t, Constraint> &constraintModes() const { return constraints_; }

	/* In seconds times gain. */
	double exposureFor(const Radiances &whole, const ExposureControls &controls) const;

private:
	double target_ = 0.17;
	/* Being low, it lets a frame that is a stop too bright be metered exactly. */
	double knee_ = 0.45;
	std::map<int32_t, Weights> weights_;
	std::map<int32_t, Constraint> constraints_;
};

} /* namespace parcam::ipa */
