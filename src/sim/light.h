/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How the light changes from frame to frame, and within a frame */

#pragma once

#include <vector>

#include "parcam/sim/simulator.h"

namespace parcam::sim {

struct LightStep {
	uint32_t frame = 0;
	Light light;
	/* Whether the light glides here from the step before. */
	bool ramp = false;
};

/* The steps are in order of frame, and the first is at frame 0. */
Light lightAt(std::span<const LightStep> steps, uint32_t sequence);

/* The mean strength of a flickering light, 1 on average, in an exposure that ends then. */
double meanFlicker(const Flicker &flicker, Duration end, Duration exposure);

} /* namespace parcam::sim */
