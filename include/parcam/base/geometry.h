/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Sizes and rectangles, for the parts that build without libcamera */

#pragma once

#include <stddef.h>

namespace parcam {

struct Size {
	unsigned int width = 0;
	unsigned int height = 0;

	constexpr size_t area() const { return size_t{ width } * height; }
	constexpr bool empty() const { return !width || !height; }
	bool operator==(const Size &) const = default;
};

struct Rect {
	unsigned int x = 0;
	unsigned int y = 0;
	unsigned int width = 0;
	unsigned int height = 0;

	constexpr Size size() const { return { width, height }; }
	constexpr bool empty() const { return !width || !height; }
	bool operator==(const Rect &) const = default;
};

struct Flips {
	bool horizontal = false;
	bool vertical = false;

	bool operator==(const Flips &) const = default;
};

} /* namespace parcam */
