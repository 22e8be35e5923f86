/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which way up a file's picture is meant to be shown */

#pragma once

#include <stdint.h>

namespace parcam::image {

struct Image;
struct WideImage;

/* As TIFF numbers them: the sides on which the first row and the first column belong. */
enum class Orientation : uint8_t {
	TopLeft = 1,
	TopRight,
	BottomRight,
	BottomLeft,
	LeftTop,
	RightTop,
	RightBottom,
	LeftBottom,
};

/* Between an orientation and a camera's rotation: 0, 90, 180 or 270 degrees. A mirrored orientation has none. */
Orientation orientationOf(int rotation);
int rotationOf(Orientation orientation);

Image upright(Image stored, Orientation orientation);
WideImage upright(WideImage stored, Orientation orientation);

} /* namespace parcam::image */
