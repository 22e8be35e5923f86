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

constexpr int kFractionBits = SharpenSetup::kFractionBits;

void lumaRow(Line<uint8_t> in, size_t cells, Line<int16_t> out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words red = loadPairs(in[0] + 2 * i);
		const Words green = loadPairs(in[1] + 2 * i);
		const Words blue = loadPairs(in[2] + 2 * i);

		const auto mix = [](Words r, Words g, Words b) HWY_ATTR {
			return hn::ShiftLeft<kFractionBits - 2>(hn::Add(hn::Add(r, b), hn::Add(g, g)));
		};
		store(mix(lowBytes(red), lowBytes(green), lowBytes(blue)), out[0] + i);
		store(mix(shiftRightUnsigned<8>(red), shiftRightUnsigned<8>(green), shiftRightUnsigned<8>(blue)),
		      out[1] + i);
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

/* In whole codes. A pixel may go little further than the nine around it already do. */
HWY_INLINE Words change(const Column &left, const Column &centre, const Column &right, const SharpenSetup &setup)
{
	const Words detail = hn::Sub(centre.middle, average(centre.blurred, average(left.blurred, right.blurred)));
	const Words signal = hn::Sub(detail, clamp(detail, splat(-setup.threshold), splat(setup.threshold)));

	const Words low = hn::Sub(hn::Min(centre.low, hn::Min(left.low, right.low)), splat(setup.overshoot));
	const Words high = hn::Add(hn::Max(centre.high, hn::Max(left.high, right.high)), splat(setup.overshoot));

	/* The amount is in Q12, which leaves an eighth. */
	const Words eighth = clamp(mulQ15(signal, splat(setup.amount)), hn::ShiftRight<3>(hn::Sub(low, centre.middle)),
				   hn::ShiftRight<3>(hn::Sub(high, centre.middle)));
	return mulQ15(eighth, splat(32768 * 8 >> kFractionBits));
}

void sharpenRow(const std::array<Line<int16_t>, 3> luma, Line<uint8_t> in, const SharpenSetup setup,
		size_t planes, size_t cells, Line<uint8_t> out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const auto column = [&](int dx) HWY_ATTR {
			return columnAt(beside(luma[0], 0, dx) + i, beside(luma[1], 0, dx) + i,
					beside(luma[2], 0, dx) + i);
		};
		const Column evenColumn = column(0);
		const Column oddColumn = column(1);
		const Words even = change(column(-1), evenColumn, oddColumn, setup);
		const Words odd = change(evenColumn, oddColumn, column(2), setup);

		const auto positive = [](Words first, Words second) HWY_ATTR {
			return hn::BitCast(kU8, hn::Or(clamp(first, splat(0), splat(UINT8_MAX)),
						       hn::ShiftLeft<8>(clamp(second, splat(0), splat(UINT8_MAX)))));
		};
		const Bytes raise = positive(even, odd);
		const Bytes lower = positive(hn::Neg(even), hn::Neg(odd));

		for (size_t plane = 0; plane < planes; plane++) {
			const Bytes pixels = hn::LoadU(kU8, in[plane] + 2 * i);
			hn::StoreU(hn::SaturatedSub(hn::SaturatedAdd(pixels, raise), lower), kU8, out[plane] + 2 * i);
		}
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(lumaRow);
HWY_EXPORT(sharpenRow);

constexpr double kMaxCodes = 64.0;

} /* namespace */

void SharpenSetup::update(const Sharpening &sharpening)
{
	amount = rounded(limited(sharpening.amount / Sharpening::kMaxAmount * 32768, 0, INT16_MAX));
	threshold = rounded(limited(sharpening.threshold, 0, kMaxCodes) * (1 << kFractionBits));
	overshoot = rounded(limited(sharpening.overshoot, 0, kMaxCodes) * (1 << kFractionBits));
}

Sharpen::Luma::Luma(Stage<uint8_t> &picture)
	: Stage({ picture.size().width / 2, picture.size().height }, 2, 3), picture_(picture)
{
}

void Sharpen::Luma::compute(int y, Line<int16_t> out)
{
	/* Grey serves as all three colours. */
	Line<uint8_t> in = picture_.row(y);
	if (picture_.planes() == 1)
		in.pitch = 0;

	HWY_DYNAMIC_DISPATCH(lumaRow)(in, size().width, out);
	for (unsigned int parity = 0; parity < 2; parity++)
		mirrorEnds(out[parity], size().width, parity, 1);
}

Sharpen::Sharpen(Stage<uint8_t> &picture, const SharpenSetup &setup, unsigned int depth)
	: Stage(picture.size(), picture.planes(), depth), picture_(picture), setup_(setup), luma_(picture)
{
}

void Sharpen::forgetAll()
{
	luma_.forget();
	forget();
}

void Sharpen::compute(int y, Line<uint8_t> out)
{
	const auto luma = luma_.around<1>(y);
	HWY_DYNAMIC_DISPATCH(sharpenRow)(luma, picture_.row(y), setup_, planes(), luma_.size().width, out);
}

} /* namespace parcam::isp */
#endif
