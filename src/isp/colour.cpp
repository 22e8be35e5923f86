/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour matrix and the tone curve: linear light to tones */

#include "colour.h"

#include <cmath>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "colour.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/* Clips to black and white, and scales to the tone curve's 15 bits. */
HWY_INLINE Words normalised(Words value, int shift)
{
	return hn::ShiftLeftSame(clamp(value, splat(0), splat((kWhite >> shift) - 1)), 15 - kWhiteBits + shift);
}

HWY_INLINE Words mixed(const MatrixRow &row, const int16_t *red, const int16_t *green,
		       const int16_t *blue)
{
	const Words sum = hn::SaturatedAdd(mulQ15(load(red), splat(row.weights[0])),
					   mulQ15(load(green), splat(row.weights[1])));
	return normalised(hn::SaturatedAdd(sum, mulQ15(load(blue), splat(row.weights[2]))), row.shift);
}

void mixRow(const int16_t *red, const int16_t *green, const int16_t *blue, const MatrixRow row, size_t count,
	    int16_t *out)
{
	for (size_t i = 0; i < count; i += kWords)
		store(mixed(row, red + i, green + i, blue + i), out + i);
}

void greyRow(const int16_t *in, int headroom, size_t count, int16_t *out)
{
	for (size_t i = 0; i < count; i += kWords)
		store(normalised(hn::Sub(load(in + i), splat(kPedestal)), headroom), out + i);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(mixRow);
HWY_EXPORT(greyRow);

constexpr double kMaxWeight = 8.0;

/* The smaller the weights, the more bits the result keeps. */
MatrixRow quantised(const float *values)
{
	std::array<double, 3> weights;
	double largest = 0.0;
	for (size_t i = 0; i < weights.size(); i++) {
		weights[i] = limited(values[i], -kMaxWeight, kMaxWeight);
		largest = std::max(largest, std::abs(weights[i]));
	}

	MatrixRow row{};
	while (largest > (1 << row.shift))
		row.shift++;
	for (size_t i = 0; i < weights.size(); i++)
		row.weights[i] = static_cast<int16_t>(std::lround(
			limited(std::ldexp(weights[i], 15 - row.shift), -INT16_MAX, INT16_MAX)));
	return row;
}

} /* namespace */

void ColourSetup::update(const Params &params, int stops)
{
	headroom = stops;
	for (size_t i = 0; i < matrix.size(); i++) {
		matrix[i] = quantised(&params.colourMatrix[3 * i]);
		matrix[i].shift += headroom;
	}

	if (curve != params.tone) {
		curve = params.tone;
		tone = ToneTable::fit(*curve);
		tabulate(*curve, exactTone);
	}
}

Colour::Colour(Stage<int16_t> &linear, const ColourSetup &setup)
	: Stage(linear.shape(), linear.planes(), 3), linear_(linear), setup_(setup)
{
}

void Colour::compute(int y, Line<int16_t> out)
{
	const Line<int16_t> in = linear_.row(y);
	const size_t count = size().width;
	const size_t perColour = planes() / 3;

	/* Short loops over one plane keep their tables in registers, and beat one fused loop. */
	for (size_t plane = 0; plane < planes(); plane++) {
		if (perColour) {
			const Line<int16_t> from = in.from(plane % perColour);
			HWY_DYNAMIC_DISPATCH(mixRow)(from[0], from[perColour], from[2 * perColour],
						     setup_.matrix[plane / perColour], count, out[plane]);
		} else {
			HWY_DYNAMIC_DISPATCH(greyRow)(in[plane], setup_.headroom, count, out[plane]);
		}

		if (setup_.exactTone.empty())
			applyTone(setup_.tone, out[plane], count);
		else
			std::transform(out[plane], out[plane] + count, out[plane],
				       [&](int16_t level) { return setup_.exactTone[level]; });
	}

	/* Grey is sharpened as it is. */
	if (!perColour)
		mirrorLine(out, count, 1);
}

} /* namespace parcam::isp */
#endif
