/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The colour matrix and the tone curve: linear light to eight bits */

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

class Tone
{
public:
	explicit HWY_INLINE Tone(const ToneTable &table)
		: fine_(repeated(table.fine)), coarse_(repeated(table.coarse)),
		  slopeLow_(repeated(table.slope.low)), slopeHigh_(repeated(table.slope.high)),
		  interceptLow_(repeated(table.intercept.low)),
		  interceptHigh_(repeated(table.intercept.high)), evenThenOdd_(repeated(kEvenThenOdd))
	{
	}

	/* Takes values from 0 to 32767, and gives pairs of pixels. */
	HWY_INLINE Words operator()(Words even, Words odd) const
	{
		const Bytes segments = segmentsOf(toPairs<7>(even, odd));
		const Bytes slopeLow = hn::TableLookupBytes(slopeLow_, segments);
		const Bytes slopeHigh = hn::TableLookupBytes(slopeHigh_, segments);
		const Bytes interceptLow = hn::TableLookupBytes(interceptLow_, segments);
		const Bytes interceptHigh = hn::TableLookupBytes(interceptHigh_, segments);

		return toPairs<ToneTable::kFractionBits>(
			line(even, hn::InterleaveLower(kU8, slopeLow, slopeHigh),
			     hn::InterleaveLower(kU8, interceptLow, interceptHigh)),
			line(odd, hn::InterleaveUpper(kU8, slopeLow, slopeHigh),
			     hn::InterleaveUpper(kU8, interceptLow, interceptHigh)));
	}

private:
	alignas(16) static constexpr ToneTable::Entries kEvenThenOdd{
		0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15
	};

	static HWY_INLINE Bytes repeated(const ToneTable::Entries &entries)
	{
		return hn::LoadDup128(kU8, entries.data());
	}

	static HWY_INLINE Words line(Words x, Bytes slope, Bytes intercept)
	{
		return hn::Add(mulQ15(x, hn::BitCast(kI16, slope)), hn::BitCast(kI16, intercept));
	}

	/* Each 16-byte block has its even pixels' segments first. */
	HWY_INLINE Bytes segmentsOf(Words pairs) const
	{
		const Bytes steps = hn::TableLookupBytes(hn::BitCast(kU8, pairs), evenThenOdd_);
		const Bytes paired = hn::AverageRound(steps, hn::Set(kU8, ToneTable::kSingleSteps));
		const Bytes fine = hn::Min(hn::Min(steps, paired), hn::Set(kU8, ToneTable::kEntries - 1));
		return hn::Add(hn::TableLookupBytes(fine_, fine),
			       hn::TableLookupBytes(coarse_, hn::ShiftRight<4>(steps)));
	}

	Bytes fine_;
	Bytes coarse_;
	Bytes slopeLow_;
	Bytes slopeHigh_;
	Bytes interceptLow_;
	Bytes interceptHigh_;
	Bytes evenThenOdd_;
};

/* Clips to black and white, and scales to the tone curve's 15 bits. */
HWY_INLINE Words normalised(Words value, int shift)
{
	return hn::Mul(clamp(value, splat(0), splat((kWhite >> shift) - 1)),
		       splat((32768 / kWhite) << shift));
}

HWY_INLINE Words mixed(const MatrixRow &row, const int16_t *red, const int16_t *green,
		       const int16_t *blue)
{
	const Words sum = hn::SaturatedAdd(mulQ15(load(red), splat(row.weights[0])),
					   mulQ15(load(green), splat(row.weights[1])));
	return normalised(hn::SaturatedAdd(sum, mulQ15(load(blue), splat(row.weights[2]))), row.shift);
}

/* One colour at a time, so that the tables and weights stay in registers. */
void mixRow(Line<int16_t> in, const MatrixRow row, const ToneTable &table, size_t cells,
	    uint8_t *out)
{
	const Tone tone(table);
	for (size_t i = 0; i < cells; i += kWords)
		storePairs(tone(mixed(row, in[0] + i, in[2] + i, in[4] + i),
				mixed(row, in[1] + i, in[3] + i, in[5] + i)),
			   out + 2 * i);
}

void greyRow(Line<int16_t> in, const ToneTable &table, size_t cells, uint8_t *out)
{
	const Tone tone(table);
	for (size_t i = 0; i < cells; i += kWords)
		storePairs(tone(normalised(hn::Sub(load(in[0] + i), splat(kPedestal)), 0),
				normalised(hn::Sub(load(in[1] + i), splat(kPedestal)), 0)),
			   out + 2 * i);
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

void ColourSetup::update(const Params &params)
{
	for (size_t i = 0; i < matrix.size(); i++)
		matrix[i] = quantised(&params.colourMatrix[3 * i]);

	if (curve != params.tone) {
		curve = params.tone;
		tone = ToneTable::fit(*curve);
	}
}

Colour::Colour(Stage<int16_t> &linear, const ColourSetup &setup, unsigned int depth)
	: Stage({ 2 * linear.size().width, linear.size().height }, linear.planes() / 2, depth),
	  linear_(linear), setup_(setup)
{
}

void Colour::compute(int y, Line<uint8_t> out)
{
	const Line<int16_t> in = linear_.row(y);
	const size_t cells = linear_.size().width;

	if (planes() == 1) {
		HWY_DYNAMIC_DISPATCH(greyRow)(in, setup_.tone, cells, out[0]);
		return;
	}

	for (size_t colour = 0; colour < planes(); colour++)
		HWY_DYNAMIC_DISPATCH(mixRow)(in, setup_.matrix[colour], setup_.tone, cells, out[colour]);
}

} /* namespace parcam::isp */
#endif
