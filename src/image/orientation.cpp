/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which way up a file's picture is meant to be shown */

#include "parcam/image/orientation.h"

#include <algorithm>
#include <array>

#include "parcam/image/linear.h"

namespace parcam::image {

Orientation orientationOf(int rotation)
{
	/* A rotation is the turn anticlockwise that sets the picture upright. */
	constexpr std::array kQuarterTurns{ Orientation::TopLeft, Orientation::LeftBottom, Orientation::BottomRight,
					    Orientation::RightTop };
	return kQuarterTurns.at(rotation / 90);
}

int rotationOf(Orientation orientation)
{
	for (int rotation : { 90, 180, 270 }) {
		if (orientationOf(rotation) == orientation)
			return rotation;
	}
	return 0;
}

namespace {

template<typename Picture>
Picture turn(Picture stored, Orientation orientation)
{
	using enum Orientation;
	if (orientation == TopLeft)
		return stored;

	const bool transposed = orientation >= LeftTop;
	const bool fromRight = orientation == TopRight || orientation == BottomRight || orientation == RightTop ||
			       orientation == RightBottom;
	const bool fromBottom = orientation == BottomRight || orientation == BottomLeft ||
				orientation == RightBottom || orientation == LeftBottom;

	const auto [width, height] = stored.size;
	Picture shown{ transposed ? Size{ height, width } : stored.size, {} };
	shown.rgb.resize(stored.rgb.size());

	for (size_t y = 0; y < height; y++) {
		for (size_t x = 0; x < width; x++) {
			const size_t across = transposed ? y : x;
			const size_t down = transposed ? x : y;
			const size_t column = fromRight ? shown.size.width - 1 - across : across;
			const size_t row = fromBottom ? shown.size.height - 1 - down : down;
			std::copy_n(&stored.rgb[(y * width + x) * 3], 3,
				    &shown.rgb[(row * shown.size.width + column) * 3]);
		}
	}
	return shown;
}

} /* namespace */

Image upright(Image stored, Orientation orientation)
{
	return turn(std::move(stored), orientation);
}

WideImage upright(WideImage stored, Orientation orientation)
{
	return turn(std::move(stored), orientation);
}

LinearImage upright(LinearImage stored, Orientation orientation)
{
	return turn(std::move(stored), orientation);
}

} /* namespace parcam::image */
