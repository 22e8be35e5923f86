/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The last stage: planes of red, green and blue into an output's layout */

#include "pack.h"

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
	return toPairs<kFractionBits>(weighed(rgb, packing.matrix.blueChroma), weighed(rgb, packing.matrix.redChroma));
}

void writeLuma(const Packing packing, Row row, uint8_t *out)
{
	const size_t width = packing.format.size.width;
	if (row.pitch == 0 && packing.format.range == YuvRange::Full) {
		memcpy(out, row[0], width);
		return;
	}

	writeRow<2>(out, width, [&](size_t x, uint8_t *to) HWY_ATTR {
		storePairs(lumaPairs(row, x, packing.matrix.luma), to);
	});
}

void writeYuyv(const Packing packing, Row row, uint8_t *out)
{
	writeRow<4>(out, packing.format.size.width, [&](size_t x, uint8_t *to) HWY_ATTR {
		hn::StoreInterleaved2(hn::BitCast(kU8, lumaPairs(row, x, packing.matrix.luma)),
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

/* The output may start at an odd address. */
void writeWords(const Packing &packing, Row row, uint8_t *out)
{
	const std::array<int16_t, 3> &weights = packing.matrix.luma.weights;
	const size_t first = packing.format.layout == Layout::Bgr16 ? 2 : 0;

	for (size_t x = 0; x < packing.format.size.width; x++) {
		const auto at = [&](size_t plane) { return reinterpret_cast<const uint16_t *>(row[plane])[x]; };
		if (packing.format.layout != Layout::Grey16) {
			const std::array<uint16_t, 3> pixel{ at(first), at(1), at(2 - first) };
			memcpy(out + sizeof(pixel) * x, pixel.data(), sizeof(pixel));
		} else {
			const int sum = weights[0] * at(0) + weights[1] * at(1) + weights[2] * at(2);
			const uint16_t luma = (sum + (1 << 14)) / 32768 + 257 * packing.matrix.luma.offset;
			memcpy(out + sizeof(luma) * x, &luma, sizeof(luma));
		}
	}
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
	case Layout::Rgb16:
	case Layout::Bgr16:
	case Layout::Grey16:
		return writeWords(packing, row, out);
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
		writeChromaPlane(packing.matrix.blueChroma, rows[0], rows[1], width, chromaRow(1));
		writeChromaPlane(packing.matrix.redChroma, rows[0], rows[1], width, chromaRow(2));
	}
}

HWY_INLINE Bytes chromaInTurn(Row chroma, size_t x)
{
	const hn::Rebind<uint8_t, hn::ScalableTag<int16_t>> half;
	const auto widened = [&](size_t plane) HWY_ATTR {
		return hn::PromoteTo(kI16, hn::LoadU(half, chroma[plane] + x / 2));
	};
	return hn::BitCast(kU8, hn::Or(widened(0), hn::ShiftLeft<8>(widened(1))));
}

void packYuv(const Packing &packing, const std::array<Row, 2> &luma, Row chroma, const OutputBuffer &buffer, size_t y)
{
	const Layout layout = packing.format.layout;
	const size_t width = packing.format.size.width;
	const auto rowOf = [&](size_t plane, size_t row) { return buffer[plane].data + row * buffer[plane].stride; };

	for (size_t i = 0; i < luma.size(); i++) {
		const uint8_t *pixels = luma[i][0];
		if (layout == Layout::Yuyv)
			writeRow<4>(rowOf(0, y + i), width, [=](size_t x, uint8_t *to) HWY_ATTR {
				hn::StoreInterleaved2(hn::LoadU(kU8, pixels + x), chromaInTurn(chroma, x), kU8, to);
			});
		else
			memcpy(rowOf(0, y + i), pixels, width);
	}

	if (layout == Layout::Nv12) {
		writeRow<2>(rowOf(1, y / 2), width,
			    [=](size_t x, uint8_t *to) HWY_ATTR { hn::StoreU(chromaInTurn(chroma, x), kU8, to); });
	} else if (layout == Layout::Yuv420) {
		memcpy(rowOf(1, y / 2), chroma[0], width / 2);
		memcpy(rowOf(2, y / 2), chroma[1], width / 2);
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
HWY_EXPORT(packYuv);
HWY_EXPORT(reverse);

} /* namespace */

void packRows(const Packing &packing, const std::array<Line<uint8_t>, 2> &rows,
	      const OutputBuffer &buffer, size_t y)
{
	HWY_DYNAMIC_DISPATCH(pack)(packing, rows, buffer, y);
}

void packYuvRows(const Packing &packing, const std::array<Line<uint8_t>, 2> &luma, Line<uint8_t> chroma,
		 const OutputBuffer &buffer, size_t y)
{
	HWY_DYNAMIC_DISPATCH(packYuv)(packing, luma, chroma, buffer, y);
}

void reverseRow(const uint8_t *in, size_t width, size_t sampleBytes, uint8_t *out)
{
	const auto *words = reinterpret_cast<const uint16_t *>(in);
	if (sampleBytes == 1)
		HWY_DYNAMIC_DISPATCH(reverse)(in, width, out);
	else
		std::reverse_copy(words, words + width, reinterpret_cast<uint16_t *>(out));
}

} /* namespace parcam::isp */
#endif
