/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An unsharp mask on luma, which leaves noise alone and makes no halos */

#include "sharpen.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "sharpen.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

void brightnessRow(Line<int16_t> in, size_t cells, Line<int16_t> out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		for (size_t parity = 0; parity < 2; parity++) {
			const auto colour = [&](size_t index) HWY_ATTR { return load(in[2 * index + parity] + i); };
			store(average(colour(1), average(colour(0), colour(2))), out[parity] + i);
		}
	}
}

/* Three pixels above one another. */
struct Column {
	Words middle;
	Words blurred;
	Words low;
	Words high;
};

HWY_INLINE Column columnAt(const int16_t *above, const int16_t *here, const int16_t *below)
{
	const Words up = load(above);
	const Words middle = load(here);
	const Words down = load(below);
	return { middle, average(middle, average(up, down)), hn::Min(middle, hn::Min(up, down)),
		 hn::Max(middle, hn::Max(up, down)) };
}

/* A pixel may go little further than the nine around it already do. */
HWY_INLINE Words sharpened(const Column &left, const Column &centre, const Column &right, const SharpenSetup &setup)
{
	const Words detail = hn::Sub(centre.middle, average(centre.blurred, average(left.blurred, right.blurred)));
	const Words signal = hn::Sub(detail, clamp(detail, splat(-setup.threshold), splat(setup.threshold)));

	const Words low = hn::Sub(hn::Min(centre.low, hn::Min(left.low, right.low)), splat(setup.overshoot));
	const Words high = hn::Add(hn::Max(centre.high, hn::Max(left.high, right.high)), splat(setup.overshoot));

	/* The amount is in Q12, which leaves an eighth. */
	const Words eighth = clamp(mulQ15(signal, splat(setup.amount)), splat(-kMaxTone / 8), splat(kMaxTone / 8));
	return clamp(hn::Add(centre.middle, hn::ShiftLeft<3>(eighth)), low, high);
}

template<size_t Colours>
HWY_INLINE void sharpenColours(const std::array<Line<int16_t>, 3> luma, Line<int16_t> in, const SharpenSetup setup,
			       size_t cells, Line<int16_t> out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const auto column = [&](int dx) HWY_ATTR {
			return columnAt(beside(luma[0], 0, dx) + i, beside(luma[1], 0, dx) + i,
					beside(luma[2], 0, dx) + i);
		};
		const auto finish = [&](size_t parity, Words before, Words after) HWY_ATTR {
			for (size_t plane = parity; plane < 2 * Colours; plane += 2) {
				const Words tone =
					Colours == 1 ? after : hn::Add(load(in[plane] + i), hn::Sub(after, before));
				store(clamp(tone, splat(0), splat(kMaxTone)), out[plane] + i);
			}
		};

		const Column even = column(0);
		const Column odd = column(1);
		finish(0, even.middle, sharpened(column(-1), even, odd, setup));
		finish(1, odd.middle, sharpened(even, odd, column(2), setup));
	}
}

void sharpenRow(const std::array<Line<int16_t>, 3> &luma, Line<int16_t> in, const SharpenSetup &setup, size_t planes,
		size_t cells, Line<int16_t> out)
{
	if (planes == 2)
		sharpenColours<1>(luma, in, setup, cells, out);
	else
		sharpenColours<3>(luma, in, setup, cells, out);
}

void sharpenBytes(const uint8_t *above, const uint8_t *here, const uint8_t *below, const SharpenSetup &setup,
		  size_t width, uint8_t *out)
{
	const Bytes boosts = hn::LoadDup128(kU8, setup.boosts.data());
	const Bytes mostDetail = hn::Set(kU8, setup.boosts.size() - 1);
	const Bytes overshoot = hn::Set(kU8, (setup.overshoot + kHalfCode) >> kToneBits);

	const auto blur = [](Bytes before, Bytes middle, Bytes after) HWY_ATTR {
		return hn::AverageRound(middle, hn::AverageRound(before, after));
	};
	const auto boost = [&](Bytes higher, Bytes lower) HWY_ATTR {
		return hn::TableLookupBytes(boosts, hn::Min(hn::SaturatedSub(higher, lower), mostDetail));
	};

	for (size_t x = 0; x < width; x += kBytes) {
		const auto at = [&](const uint8_t *row, int dx) HWY_ATTR { return hn::LoadU(kU8, row + x + dx); };
		const Bytes own = at(here, 0);

		/* Averages round up. Those along the row work on the complement, and so round down. */
		const auto column = [&](int dx) HWY_ATTR {
			return hn::Not(blur(at(above, dx), at(here, dx), at(below, dx)));
		};
		const Bytes blurred = hn::Not(blur(column(-1), column(0), column(1)));

		const Bytes low = hn::Min(hn::Min(at(above, 0), at(below, 0)), hn::Min(at(here, -1), at(here, 1)));
		const Bytes high = hn::Max(hn::Max(at(above, 0), at(below, 0)), hn::Max(at(here, -1), at(here, 1)));
		const Bytes sharp = hn::SaturatedSub(hn::SaturatedAdd(own, boost(own, blurred)), boost(blurred, own));
		hn::StoreU(hn::Min(hn::Max(sharp, hn::SaturatedSub(hn::Min(low, own), overshoot)),
				   hn::SaturatedAdd(hn::Max(high, own), overshoot)),
			   kU8, out + x);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(brightnessRow);
HWY_EXPORT(sharpenRow);
HWY_EXPORT(sharpenBytes);

constexpr double kMaxCodes = 64.0;

} /* namespace */

void SharpenSetup::update(const Sharpening &sharpening)
{
	amount = rounded(limited(sharpening.amount / Sharpening::kMaxAmount * 32768, 0, INT16_MAX));
	threshold = rounded(limited(sharpening.threshold, 0, kMaxCodes) * (1 << kToneBits));
	overshoot = rounded(limited(sharpening.overshoot, 0, kMaxCodes) * (1 << kToneBits));

	for (int detail = 0; detail < std::ssize(boosts); detail++)
		boosts[detail] =
			rounded(std::max((detail << kToneBits) - threshold, 0) * (amount / 4096.0) / (1 << kToneBits));
}

Sharpen::Brightness::Brightness(Stage<int16_t> &tones)
	: Stage(tones.shape(), 2, 3), tones_(tones)
{
}

void Sharpen::Brightness::compute(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(brightnessRow)(tones_.row(y), size().width, out);
	mirrorLine(out, size().width, 1);
}

Sharpen::Sharpen(Stage<int16_t> &tones, const SharpenSetup &setup)
	: Stage(tones.shape(), tones.planes(), 1), tones_(tones), setup_(setup), brightness_(tones)
{
	brightness_.enable(planes() > 2, tones);
}

void Sharpen::compute(int y, Line<int16_t> out)
{
	const auto luma = brightness_.around<1>(y);
	HWY_DYNAMIC_DISPATCH(sharpenRow)(luma, tones_.row(y), setup_, planes(), size().width, out);
}

LumaSharpen::LumaSharpen(Stage<uint8_t> &luma, const SharpenSetup &setup, unsigned int depth)
	: Stage(luma.shape(), 1, depth), luma_(luma), setup_(setup)
{
}

void LumaSharpen::compute(int y, Line<uint8_t> out)
{
	const auto rows = luma_.around<1>(y);
	HWY_DYNAMIC_DISPATCH(sharpenBytes)(rows[0][0], rows[1][0], rows[2][0], setup_, size().width, out[0]);
}

} /* namespace parcam::isp */
#endif
