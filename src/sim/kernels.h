/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The work that is done for every pixel */

#pragma once

#include <array>
#include <stddef.h>
#include <stdint.h>

namespace parcam::sim {

/* The kernels read and write up to this many values past the end of a row. */
inline constexpr size_t kRowPadding = 16;

/* A scene is too large for the caches, so its values are fetched this far ahead. */
inline constexpr size_t kLookAhead = 512;

/* For the even and the odd pixels of a row. */
using Alternating = std::array<float, 2>;

struct Collection {
	/* The scene's red, green and blue, and the electrons for each unit of them. */
	std::array<const float *, 3> scene;
	std::array<Alternating, 3> weights;
	/* The lens passes 1 / (1 + falloff * (x^2 + y^2))^2. */
	const float *xSquared;
	float ySquared;
	Alternating falloff;
	/* The electrons that come without light. */
	float dark;
};

/* Gives the mean charge of each pixel in a run. */
void collect(const Collection &light, float *charge, size_t count);

struct Conversion {
	/* In electrons. A pixel's variance is shot * uncounted + floor. */
	const float *uncounted;
	float shot;
	float floor;
	float fullWell;
	const float *offsets;
	/* A pixel's unit noise is its magnitude, negated if its sign is negative. */
	const float *magnitudes;
	const float *signs;
	Alternating codesPerElectron;
	float black;
	/* From this code on, the response is a parabola whose top is the largest code. */
	float knee;
	float maxCode;
};

void convert(const Conversion &adc, const float *charge, uint16_t *codes, size_t count);

} /* namespace parcam::sim */
