/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A quantity by frame, in bounded memory */

#include "curve.h"

#include <algorithm>

namespace parcam::compare {

void Curve::Stretch::include(const Stretch &later)
{
	if (later.least.y < least.y)
		least = later.least;
	if (later.greatest.y >= greatest.y)
		greatest = later.greatest;
}

void Curve::add(tune::Point point)
{
	if (count_ == kMostStretches * stretchLength_) {
		for (size_t i = 0; i < kMostStretches / 2; i++) {
			stretches_[i] = stretches_[2 * i];
			stretches_[i].include(stretches_[2 * i + 1]);
		}
		stretches_.resize(kMostStretches / 2);
		stretchLength_ *= 2;
	}

	if (count_++ % stretchLength_)
		stretches_.back().include({ point, point });
	else
		stretches_.push_back({ point, point });
}

std::vector<tune::Point> Curve::points() const
{
	std::vector<tune::Point> points;
	for (const Stretch &stretch : stretches_) {
		const auto [first, second] = std::ranges::minmax(stretch.least, stretch.greatest, {}, &tune::Point::x);
		points.push_back(first);
		if (second.x != first.x)
			points.push_back(second);
	}
	return points;
}

} /* namespace parcam::compare */
