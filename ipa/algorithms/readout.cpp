/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where a mode's pixels lie in the sensor's full picture, in which calibrations are given */

#include "ipa/algorithms/readout.h"

#include <algorithm>

namespace parcam::ipa {

namespace {

/* A colour chip skips whole cells of two pixels, which keeps the Bayer order. */
ReadoutMap::Axis makeAxis(int start, unsigned int count, unsigned int skip, unsigned int cell, bool flipped,
			  double fullLength)
{
	ReadoutMap::Axis axis;
	for (unsigned int i = 0; i < count; i++)
		axis.pixels.push_back(start + static_cast<int>(i / cell * cell * skip + i % cell));
	axis.from = start / fullLength;
	axis.to = axis.from + count * skip / fullLength;

	if (flipped) {
		std::ranges::reverse(axis.pixels);
		std::swap(axis.from, axis.to);
	}
	return axis;
}

} /* namespace */

ReadoutMap::ReadoutMap(const Configuration &configuration, sensor::WindowShift shift)
{
	const sensor::Mode &mode = configuration.mode;
	const Rect picture = configuration.fullPicture.empty() ? mode.crop : configuration.fullPicture;
	const unsigned int cell = configuration.mono() ? mode.skipGroup : 2;

	full = picture.size();
	x = makeAxis(static_cast<int>(mode.crop.x - picture.x) + shift.x, mode.format.size.width, mode.skip, cell,
		     mode.flips.horizontal, full.width);
	y = makeAxis(static_cast<int>(mode.crop.y - picture.y) + shift.y, mode.format.size.height,
		     mode.skip * mode.rowSkip, cell, mode.flips.vertical, full.height);
}

} /* namespace parcam::ipa */
