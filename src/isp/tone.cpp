/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tone curve, by byte shuffles instead of gathers */

#include "tone.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "tone.cpp"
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

	/* Two vectors at a time. */
	HWY_INLINE void operator()(int16_t *values) const
	{
		const Words even = load(values);
		const Words odd = load(values + kWords);
		const Bytes segments = segmentsOf(toPairs<7>(even, odd));
		const Bytes slopeLow = hn::TableLookupBytes(slopeLow_, segments);
		const Bytes slopeHigh = hn::TableLookupBytes(slopeHigh_, segments);
		const Bytes interceptLow = hn::TableLookupBytes(interceptLow_, segments);
		const Bytes interceptHigh = hn::TableLookupBytes(interceptHigh_, segments);

		store(line(even, hn::InterleaveLower(kU8, slopeLow, slopeHigh),
			   hn::InterleaveLower(kU8, interceptLow, interceptHigh)),
		      values);
		store(line(odd, hn::InterleaveUpper(kU8, slopeLow, slopeHigh),
			   hn::InterleaveUpper(kU8, interceptLow, interceptHigh)),
		      values + kWords);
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
		constexpr int kShift = kToneBits - ToneTable::kFractionBits;
		const Words value = hn::Add(mulQ15(x, hn::BitCast(kI16, slope)), hn::BitCast(kI16, intercept));
		return hn::Or(hn::ShiftLeft<kShift>(value), splat(1 << (kShift - 1)));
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

void toneRow(const ToneTable &table, int16_t *plane, size_t count)
{
	const Tone tone(table);
	for (size_t i = 0; i < count; i += 2 * kWords)
		tone(plane + i);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

HWY_EXPORT(toneRow);

void applyTone(const ToneTable &table, int16_t *plane, size_t count)
{
	HWY_DYNAMIC_DISPATCH(toneRow)(table, plane, count);
}

} /* namespace parcam::isp */
#endif
