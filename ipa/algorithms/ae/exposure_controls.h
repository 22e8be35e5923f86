/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The exposure controls: what is on offer, what a request changes, and what is reported */

#pragma once

#include <functional>

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

/* What AE has arrived at, which a control keeps when it turns manual with no value. */
struct AeChoice {
	sensor::Settings settings;
	double digitalGain = 1.0;
};

/* A chip that exposes by itself leaves nothing to set. */
bool hasExposureControl(const Configuration &configuration);

void offerExposureControls(Context &context, const sensor::Settings &defaults, double maxDigitalGain);

/* The choice is asked for only if it is needed, and with the controls from before the request. */
void takeExposureControls(Context &context, const ControlList &list,
			  const std::function<AeChoice(const ExposureControls &)> &choice);

/* Turns the times and the gain that were asked for into a mode's codes. */
void fitExposureControls(ExposureControls &exposure, const sensor::Laws &laws);

void reportExposure(const Context &context, const FrameContext &frame, ControlList &metadata);

} /* namespace parcam::ipa */
