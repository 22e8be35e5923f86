/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For video: luma from green's detail and the cells' brightness, and chroma from the cells alone */

#include "luma_first.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "luma_first.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

using Row = Line<int16_t>;

/* Makes a correction positive, and has a sum with it saturate at white. */
constexpr int kCorrectionOffset = UINT16_MAX - kMaxTone;

void yuvRow(Row tones, const int16_t *detail, const YuvMatrix matrix, size_t cells, int16_t *correction, Row chroma)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words green = load(tones[kGreen] + i);
		const Words red = hn::Sub(load(tones[0] + i), green);
		const Words blue = hn::Sub(load(tones[2] + i), green);

		/* The tones hold the half code that rounds them. Scaling and differences take it away. */
		const auto mix = [&](const YuvWeights &by, int base) HWY_ATTR {
			const int half = kHalfCode - kHalfCode * by.total() / 32768;
			return hn::Add(hn::Add(mulQ15(red, splat(by.weights[0])), mulQ15(blue, splat(by.weights[2]))),
				       splat((by.offset << kToneBits) + half + base));
		};

		const Words grey = mulQ15(green, splat(std::min<int>(matrix.luma.total(), INT16_MAX)));
		store(hn::Add(mix(matrix.luma, kCorrectionOffset), hn::Sub(grey, load(detail + i))), correction + i);
		store(mix(matrix.blueChroma, 0), chroma[0] + i);
		store(mix(matrix.redChroma, 0), chroma[1] + i);
	}
}

void widenCells(const int16_t *in, size_t cells, Row out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words own = load(in + i);
		store(quarterWay(own, load(in + i - 1)), out[0] + i);
		store(quarterWay(own, load(in + i + 1)), out[1] + i);
	}
}

/* `parity` is that of the row's sites. */
template<size_t Parity, bool Bent>
void makeLuma(Row roots, const int16_t *differences, const DetailCurve &curve, Row own, Row other,
	      size_t cells, uint8_t *out)
{
	const DetailTone<Bent> detail(curve);

	for (size_t i = 0; i < cells; i += kWords) {
		const auto luma = [&](size_t parity) HWY_ATTR {
			Words green = load(roots[parity] + i);
			if (parity == Parity) {
				const Words half = load(differences + i);
				green = hn::Max(hn::SaturatedAdd(green, hn::Add(half, half)), splat(0));
			}
			const Words correction = quarterWay(load(own[parity] + i), load(other[parity] + i));
			const auto sum =
				hn::SaturatedAdd(hn::BitCast(kU16, detail(green)), hn::BitCast(kU16, correction));
			return excess(hn::BitCast(kI16, sum), splat(kCorrectionOffset));
		};
		storePairs(toPairs<kToneBits>(luma(0), luma(1)), out + 2 * i);
	}
}

void lumaRow(Row roots, const int16_t *differences, size_t parity, const DetailCurve &curve, Row own, Row other,
	     size_t cells, uint8_t *out)
{
	auto make = parity ? makeLuma<1, false> : makeLuma<0, false>;
	if (curve.bent())
		make = parity ? makeLuma<1, true> : makeLuma<0, true>;
	make(roots, differences, curve, own, other, cells, out);
}

void narrowChroma(const int16_t *in, size_t cells, uint8_t *out)
{
	const hn::Rebind<uint8_t, hn::ScalableTag<int16_t>> half;
	for (size_t i = 0; i < cells; i += kWords)
		hn::StoreU(hn::DemoteTo(half, hn::ShiftRight<kToneBits>(load(in + i))), half, out + i);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(yuvRow);
HWY_EXPORT(widenCells);
HWY_EXPORT(lumaRow);
HWY_EXPORT(narrowChroma);

/* Luma takes three rows, and sharpening keeps it one ahead of chroma. */
constexpr unsigned int kCellYuvDepth = 5;

} /* namespace */

CellYuv::CellYuv(Stage<int16_t> &tones, Cells &cells, const YuvMatrix &matrix)
	: Stage(cells.shape(), kChroma + 2, kCellYuvDepth), tones_(tones), cells_(cells), matrix_(matrix),
	  correction_(1, 1, size().width)
{
}

void CellYuv::compute(int y, Line<int16_t> out)
{
	const Line<int16_t> tones = tones_.row(y);
	int16_t *correction = correction_[0][0];

	HWY_DYNAMIC_DISPATCH(yuvRow)(tones, cells_.row(y)[Cells::kDetail], matrix_, size().width, correction,
				     out.from(kChroma));
	repeatEnds(correction, size().width, 1);
	HWY_DYNAMIC_DISPATCH(widenCells)(correction, size().width, out.from(kCorrection));
}

Luma::Luma(Roots &roots, Green &green, CellYuv &yuv, const Window &window, const DetailCurve &curve,
	   unsigned int depth)
	: Stage(window.picture, 1, depth), roots_(roots), green_(green), yuv_(yuv), cfa_(window.format.cfa),
	  curve_(curve)
{
}

void Luma::compute(int y, Line<uint8_t> out)
{
	const Line<int16_t> other = yuv_.held(y / 2 + (y % 2 ? 1 : -1)).from(CellYuv::kCorrection);
	const Line<int16_t> own = yuv_.row(y / 2).from(CellYuv::kCorrection);

	HWY_DYNAMIC_DISPATCH(lumaRow)(roots_.row(y), green_.row(y)[0], siteParity(cfa_, y), curve_, own, other,
				      size().width / 2, out[0]);

	/* For the sharpening. */
	out[0][-1] = out[0][1];
	out[0][size().width] = out[0][size().width - 2];
}

Chroma::Chroma(CellYuv &yuv, unsigned int depth)
	: Stage(yuv.shape(), 2, depth), yuv_(yuv)
{
}

void Chroma::compute(int y, Line<uint8_t> out)
{
	const Line<int16_t> in = yuv_.row(y).from(CellYuv::kChroma);
	for (size_t plane = 0; plane < 2; plane++)
		HWY_DYNAMIC_DISPATCH(narrowChroma)(in[plane], size().width, out[plane]);
}

} /* namespace parcam::isp */
#endif
