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
				const Words tone = Colours == 1 ? after : hn::Add(load(in[plane] + i), hn::Sub(after, before));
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

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(brightnessRow);
HWY_EXPORT(sharpenRow);

constexpr double kMaxCodes = 64.0;

} /* namespace */

void SharpenSetup::update(const Sharpening &sharpening)
{
	amount = rounded(limited(sharpening.amount / Sharpening::kMaxAmount * 32768, 0, INT16_MAX));
	threshold = rounded(limited(sharpening.threshold, 0, kMaxCodes) * (1 << kToneBits));
	overshoot = rounded(limited(sharpening.overshoot, 0, kMaxCodes) * (1 << kToneBits));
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

} /* namespace parcam::isp */
#endif
