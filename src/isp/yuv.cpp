/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Between RGB and YCbCr, in either encoding and range */

#include "yuv.h"

#include <cmath>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "yuv.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/* Centred on grey, with five fraction bits. */
void blendChroma(const uint8_t *nearer, const uint8_t *further, size_t cells, int16_t *out)
{
	const hn::Rebind<uint8_t, hn::ScalableTag<int16_t>> half;

	for (size_t i = 0; i < cells; i += kWords) {
		const Words own = hn::PromoteTo(kI16, hn::LoadU(half, nearer + i));
		const Words other = hn::PromoteTo(kI16, hn::LoadU(half, further + i));
		const Words sum = hn::Add(hn::Add(own, own), hn::Add(own, other));
		store(hn::ShiftLeft<3>(hn::Sub(sum, splat(4 * 128))), out + i);
	}
}

/* Inputs with seven fraction bits and weights in Q13 give sums with five. */
void rgbRow(const YuvMatrix matrix, const uint8_t *luma, Line<int16_t> chroma, size_t cells, Line<uint8_t> out)
{
	constexpr int kSumBits = 5;
	const Words black = splat((matrix.luma.offset << 7) - (1 << 6));

	for (size_t i = 0; i < cells; i += kWords) {
		const Words pairs = loadPairs(luma + 2 * i);
		Words colours[3][2];

#pragma GCC unroll 2
		for (int parity = 0; parity < 2; parity++) {
			const auto centred = [&](const int16_t *plane) HWY_ATTR {
				const Words own = load(plane + i);
				return hn::Add(hn::Add(hn::Add(own, own), own), load(plane + i + 2 * parity - 1));
			};
			const Words cb = centred(chroma[0]);
			const Words cr = centred(chroma[1]);
			const Words level = hn::ShiftLeft<7>(parity ? shiftRightUnsigned<8>(pairs) : lowBytes(pairs));
			const Words grey = mulQ15(hn::Sub(level, black), splat(matrix.lumaGain));

			colours[0][parity] = hn::Add(grey, mulQ15(cr, splat(matrix.redFromCr)));
			colours[1][parity] = hn::Add(grey, hn::Add(mulQ15(cb, splat(matrix.greenFromCb)),
								   mulQ15(cr, splat(matrix.greenFromCr))));
			colours[2][parity] = hn::Add(grey, mulQ15(cb, splat(matrix.blueFromCb)));
		}

		for (size_t colour = 0; colour < 3; colour++) {
			const auto held = [](Words sum) HWY_ATTR {
				return clamp(sum, splat(0), splat(UINT8_MAX << kSumBits));
			};
			storePairs(toPairs<kSumBits>(held(colours[colour][0]), held(colours[colour][1])),
				   out[colour] + 2 * i);
		}
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(blendChroma);
HWY_EXPORT(rgbRow);

/* Green takes up the rounding, so that greys come out exact. */
YuvWeights weightsOf(double red, double blue, double total, double scale, int offset)
{
	const auto q15 = [&](double weight) { return std::lround(weight * scale * 32768); };
	return { { static_cast<int16_t>(q15(red)),
		   static_cast<int16_t>(q15(total) - q15(red) - q15(blue)),
		   static_cast<int16_t>(q15(blue)) },
		 offset };
}

} /* namespace */

YuvMatrix::YuvMatrix(const OutputFormat &format)
	: encoding(format.encoding), range(format.range)
{
	const bool rec709 = encoding == YuvEncoding::Rec709;
	const double red = rec709 ? 0.2126 : 0.299;
	const double blue = rec709 ? 0.0722 : 0.114;
	const double green = 1 - red - blue;

	const bool full = range == YuvRange::Full;
	const double lumaScale = full ? 1.0 : 219.0 / 255;
	const double chromaScale = full ? 1.0 : 224.0 / 255;

	luma = weightsOf(red, blue, 1, lumaScale, full ? 0 : 16);
	blueChroma = weightsOf(-0.5 * red / (1 - blue), 0.5, 0, chromaScale, 128);
	redChroma = weightsOf(0.5, -0.5 * blue / (1 - red), 0, chromaScale, 128);

	constexpr double kUnity = 1 << 13;
	const double fromChroma = 2 * kUnity / chromaScale;
	lumaGain = rounded(kUnity / lumaScale);
	redFromCr = rounded(fromChroma * (1 - red));
	blueFromCb = rounded(fromChroma * (1 - blue));
	greenFromCr = rounded(-fromChroma * (1 - red) * red / green);
	greenFromCb = rounded(-fromChroma * (1 - blue) * blue / green);
}

void convertToRgb(const YuvMatrix &matrix, const YuvRow &row, size_t width, Line<int16_t> scratch, Line<uint8_t> out)
{
	for (size_t plane = 0; plane < 2; plane++) {
		HWY_DYNAMIC_DISPATCH(blendChroma)(row.nearer[plane], row.further[plane], width / 2, scratch[plane]);
		repeatEnds(scratch[plane], width / 2, 1);
	}
	HWY_DYNAMIC_DISPATCH(rgbRow)(matrix, row.luma, scratch, width / 2, out);
}

} /* namespace parcam::isp */
#endif
