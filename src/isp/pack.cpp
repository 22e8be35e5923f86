/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The last stage: planes of red, green and blue into an output's layout */

#include "pack.h"

#include <cmath>
#include <string.h>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "pack.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

using Row = Line<uint8_t>;

/*
 * Calls write(x, to) for each vector of pixels, of which every two take
 * PairBytes. The row's last part goes by way of the stack, so nothing is
 * written past its end.
 */
template<size_t PairBytes, typename Write>
HWY_INLINE void writeRow(uint8_t *out, size_t width, Write write)
{
	size_t x = 0;
	for (; x + kBytes <= width; x += kBytes)
		write(x, out + x / 2 * PairBytes);

	if (x < width) {
		uint8_t tail[kWords * PairBytes];
		write(x, tail);
		memcpy(out + x / 2 * PairBytes, tail, (width - x) / 2 * PairBytes);
	}
}

void writeThree(const uint8_t *first, const uint8_t *second, const uint8_t *third, size_t width,
		uint8_t *out)
{
	writeRow<6>(out, width, [=](size_t x, uint8_t *to) HWY_ATTR {
		hn::StoreInterleaved3(hn::LoadU(kU8, first + x), hn::LoadU(kU8, second + x),
				      hn::LoadU(kU8, third + x), kU8, to);
	});
}

void writeFour(const uint8_t *first, const uint8_t *second, const uint8_t *third, size_t width,
	       uint8_t *out)
{
	writeRow<8>(out, width, [=](size_t x, uint8_t *to) HWY_ATTR {
		hn::StoreInterleaved4(hn::LoadU(kU8, first + x), hn::LoadU(kU8, second + x),
				      hn::LoadU(kU8, third + x), hn::Set(kU8, UINT8_MAX), kU8, to);
	});
}

/* YUV is worked out with this many bits below a pixel's eight. */
constexpr int kFractionBits = 7;

struct Rgb {
	Words red;
	Words green;
	Words blue;
};

HWY_INLINE Words evenOf(const uint8_t *pixels)
{
	return hn::ShiftLeft<kFractionBits>(lowBytes(loadPairs(pixels)));
}

HWY_INLINE Words oddOf(const uint8_t *pixels)
{
	return shiftRightUnsigned<8 - kFractionBits>(highBytes(loadPairs(pixels)));
}

HWY_INLINE Rgb evenPixels(Row row, size_t x)
{
	return { evenOf(row[0] + x), evenOf(row[1] + x), evenOf(row[2] + x) };
}

HWY_INLINE Rgb oddPixels(Row row, size_t x)
{
	return { oddOf(row[0] + x), oddOf(row[1] + x), oddOf(row[2] + x) };
}

HWY_INLINE Rgb mean(const Rgb &a, const Rgb &b)
{
	return { average(a.red, b.red), average(a.green, b.green), average(a.blue, b.blue) };
}

HWY_INLINE Rgb pairMeans(Row row, size_t x)
{
	return mean(evenPixels(row, x), oddPixels(row, x));
}

/* Full-range chroma reaches 255.5, which the saturating sum holds to 255. */
HWY_INLINE Words weighed(const Rgb &rgb, const YuvWeights &by)
{
	const Words sum = hn::Add(hn::Add(mulQ15(rgb.red, splat(by.weights[0])),
					  mulQ15(rgb.green, splat(by.weights[1]))),
				  mulQ15(rgb.blue, splat(by.weights[2])));
	return hn::SaturatedAdd(sum, splat((2 * by.offset + 1) << (kFractionBits - 1)));
}

HWY_INLINE Words lumaPairs(Row row, size_t x, const YuvWeights &luma)
{
	return toPairs<kFractionBits>(weighed(evenPixels(row, x), luma),
				      weighed(oddPixels(row, x), luma));
}

HWY_INLINE Words chromaPairs(const Rgb &rgb, const Packing &packing)
{
	return toPairs<kFractionBits>(weighed(rgb, packing.blueChroma), weighed(rgb, packing.redChroma));
}

void writeLuma(const Packing packing, Row row, uint8_t *out)
{
	const size_t width = packing.format.size.width;
	if (row.pitch == 0 && packing.format.range == YuvRange::Full) {
		memcpy(out, row[0], width);
		return;
	}

	writeRow<2>(out, width, [&](size_t x, uint8_t *to) HWY_ATTR {
		storePairs(lumaPairs(row, x, packing.luma), to);
	});
}

void writeYuyv(const Packing packing, Row row, uint8_t *out)
{
	writeRow<4>(out, packing.format.size.width, [&](size_t x, uint8_t *to) HWY_ATTR {
		hn::StoreInterleaved2(hn::BitCast(kU8, lumaPairs(row, x, packing.luma)),
				      hn::BitCast(kU8, chromaPairs(pairMeans(row, x), packing)), kU8, to);
	});
}

void writeChromaPairs(const Packing packing, Row upper, Row lower, uint8_t *out)
{
	writeRow<2>(out, packing.format.size.width, [&](size_t x, uint8_t *to) HWY_ATTR {
		storePairs(chromaPairs(mean(pairMeans(upper, x), pairMeans(lower, x)), packing), to);
	});
}

void writeChromaPlane(const YuvWeights by, Row upper, Row lower, size_t width, uint8_t *out)
{
	const hn::Rebind<uint8_t, hn::ScalableTag<int16_t>> half;

	writeRow<1>(out, width, [&](size_t x, uint8_t *to) HWY_ATTR {
		const Words chroma = weighed(mean(pairMeans(upper, x), pairMeans(lower, x)), by);
		hn::StoreU(hn::DemoteTo(half, hn::ShiftRight<kFractionBits>(chroma)), half, to);
	});
}

void writeFirstPlane(const Packing &packing, Row row, uint8_t *out)
{
	const size_t width = packing.format.size.width;

	switch (packing.format.layout) {
	case Layout::Rgb:
		return writeThree(row[0], row[1], row[2], width, out);
	case Layout::Bgr:
		return writeThree(row[2], row[1], row[0], width, out);
	case Layout::Rgbx:
		return writeFour(row[0], row[1], row[2], width, out);
	case Layout::Bgrx:
		return writeFour(row[2], row[1], row[0], width, out);
	case Layout::Yuyv:
		return writeYuyv(packing, row, out);
	case Layout::Grey:
	case Layout::Nv12:
	case Layout::Yuv420:
		return writeLuma(packing, row, out);
	}
}

void pack(const Packing &packing, const std::array<Row, 2> &rows, const OutputBuffer &buffer,
	  size_t y)
{
	for (size_t i = 0; i < rows.size(); i++)
		writeFirstPlane(packing, rows[i], buffer[0].data + (y + i) * buffer[0].stride);

	const size_t width = packing.format.size.width;
	const auto chromaRow = [&](size_t plane) { return buffer[plane].data + y / 2 * buffer[plane].stride; };

	if (packing.format.layout == Layout::Nv12) {
		writeChromaPairs(packing, rows[0], rows[1], chromaRow(1));
	} else if (packing.format.layout == Layout::Yuv420) {
		writeChromaPlane(packing.blueChroma, rows[0], rows[1], width, chromaRow(1));
		writeChromaPlane(packing.redChroma, rows[0], rows[1], width, chromaRow(2));
	}
}

void reverse(const uint8_t *in, size_t width, uint8_t *out)
{
	for (size_t x = 0; x < width; x += kBytes) {
		const Words pairs = hn::Reverse(kI16, loadPairs(in + width - x - kBytes));
		storePairs(hn::Or(hn::ShiftLeft<8>(pairs), shiftRightUnsigned<8>(pairs)), out + x);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(pack);
HWY_EXPORT(reverse);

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

Packing::Packing(const OutputFormat &output)
	: format(output)
{
	const bool rec709 = format.encoding == YuvEncoding::Rec709;
	const double red = rec709 ? 0.2126 : 0.299;
	const double blue = rec709 ? 0.0722 : 0.114;

	const bool full = format.range == YuvRange::Full;
	const double lumaScale = full ? 1.0 : 219.0 / 255;
	const double chromaScale = full ? 1.0 : 224.0 / 255;

	luma = weightsOf(red, blue, 1, lumaScale, full ? 0 : 16);
	blueChroma = weightsOf(-0.5 * red / (1 - blue), 0.5, 0, chromaScale, 128);
	redChroma = weightsOf(0.5, -0.5 * blue / (1 - red), 0, chromaScale, 128);
}

void packRows(const Packing &packing, const std::array<Line<uint8_t>, 2> &rows,
	      const OutputBuffer &buffer, size_t y)
{
	HWY_DYNAMIC_DISPATCH(pack)(packing, rows, buffer, y);
}

void reverseRow(const uint8_t *in, size_t width, uint8_t *out)
{
	HWY_DYNAMIC_DISPATCH(reverse)(in, width, out);
}

} /* namespace parcam::isp */
#endif
