/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a mode's pixels lie in the sensor's full picture, in which calibrations are given */

#pragma once

#include <vector>

#include "ipa/context.h"

namespace parcam::ipa {

struct ReadoutMap {
	struct Axis {
		/* A place from 0 to 1 across the mode's picture, as one across the full picture. */
		double toFull(double place) const { return from + place * (to - from); }

		/* For each of the mode's columns or rows. A free window may reach outside. */
		std::vector<int> pixels;
		double from = 0.0;
		double to = 1.0;
	};

	explicit ReadoutMap(const Configuration &configuration, sensor::WindowShift shift = {});

	/* Whether a table for a picture of that size is for this one. An empty size is for any. */
	bool fits(Size size) const { return size.empty() || size == full; }

	Size full;
	Axis x;
	Axis y;
};

} /* namespace parcam::ipa */
