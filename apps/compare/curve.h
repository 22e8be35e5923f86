/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A quantity by frame, in bounded memory */

#pragma once

#include <vector>

#include "apps/tune/placement.h"

namespace parcam::compare {

/* A long run keeps the least and the greatest value of each stretch of frames, so that no spike is lost. */
class Curve
{
public:
	/* In the order of x. */
	void add(tune::Point point);
	std::vector<tune::Point> points() const;

private:
	/* More than a plot has pixels across. */
	static constexpr size_t kMostStretches = 1000;

	struct Stretch {
		void include(const Stretch &later);

		tune::Point least;
		tune::Point greatest;
	};

	std::vector<Stretch> stretches_;
	size_t stretchLength_ = 1;
	size_t count_ = 0;
};

} /* namespace parcam::compare */
