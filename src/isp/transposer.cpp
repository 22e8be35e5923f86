/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Swaps an output's rows and columns, which with a mirror makes a quarter turn */

#include "transposer.h"

#include <string.h>

#include "pack.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "transposer.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

template<size_t PixelBytes>
HWY_INLINE void transposePixels(Plane in, Plane out, Rect area)
{
	for (size_t x = area.x; x < area.x + area.width; x++) {
		for (size_t y = area.y; y < area.y + area.height; y++)
			memcpy(out.data + x * out.stride + y * PixelBytes, in.data + y * in.stride + x * PixelBytes,
			       PixelBytes);
	}
}

/* Squares of one 128-bit vector each way. Each round of interleaving moves one bit between row and column. */
template<typename Pixel>
HWY_INLINE void transposeTiles(Plane in, Plane out, Size size)
{
	const hn::Full128<uint8_t> bytes;
	const hn::Full128<Pixel> pixels;
	constexpr unsigned int kSide = 16 / sizeof(Pixel);
	const Size tiled{ size.width / kSide * kSide, size.height / kSide * kSide };

	for (size_t x = 0; x < tiled.width; x += kSide) {
		for (size_t y = 0; y < tiled.height; y += kSide) {
			hn::Vec<decltype(pixels)> rows[kSide];
			for (size_t i = 0; i < kSide; i++)
				rows[i] = hn::BitCast(
					pixels, hn::LoadU(bytes, in.data + (y + i) * in.stride + x * sizeof(Pixel)));

			for (size_t round = 1; round < kSide; round *= 2) {
				hn::Vec<decltype(pixels)> mixed[kSide];
				for (size_t i = 0; i < kSide / 2; i++) {
					mixed[2 * i] = hn::InterleaveLower(pixels, rows[i], rows[i + kSide / 2]);
					mixed[2 * i + 1] = hn::InterleaveUpper(pixels, rows[i], rows[i + kSide / 2]);
				}
				for (size_t i = 0; i < kSide; i++)
					rows[i] = mixed[i];
			}

			for (size_t i = 0; i < kSide; i++)
				hn::StoreU(hn::BitCast(bytes, rows[i]), bytes,
					   out.data + (x + i) * out.stride + y * sizeof(Pixel));
		}
	}

	transposePixels<sizeof(Pixel)>(in, out, { 0, tiled.height, tiled.width, size.height - tiled.height });
	transposePixels<sizeof(Pixel)>(in, out, { tiled.width, 0, size.width - tiled.width, size.height });
}

void transposePlane(Plane in, Plane out, Size size, size_t pixelBytes)
{
	const Rect whole{ 0, 0, size.width, size.height };

	switch (pixelBytes) {
	case 1:
		return transposeTiles<uint8_t>(in, out, size);
	case 2:
		return transposeTiles<uint16_t>(in, out, size);
	case 3:
		return transposePixels<3>(in, out, whole);
	case 4:
		return transposeTiles<uint32_t>(in, out, size);
	default:
		return transposePixels<6>(in, out, whole);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

HWY_EXPORT(transposePlane);

Transposer::Transposer(Layout output, unsigned int width)
	: layout_(output), width_(width),
	  band_(kBandRows, planeCount(layoutFor(output)), width * pixelBytes(layoutFor(output), 0))
{
}

/* Chroma planes use the first half of the band's lines. */
Plane Transposer::held(size_t plane, size_t y) const
{
	const size_t line = y % kBandRows / (plane ? 2 : 1);
	return { band_[line][plane], static_cast<size_t>(band_[1].data - band_[0].data) };
}

OutputBuffer Transposer::pairAt(size_t y, const OutputBuffer &output)
{
	if (from_ / kBandRows != y / kBandRows)
		flush(output);

	const bool empty = from_ == to_;
	from_ = empty ? y : std::min(from_, y);
	to_ = empty ? y + 2 : std::max(to_, y + 2);

	OutputBuffer pair{};
	for (size_t plane = 0; plane < planeCount(layoutFor(layout_)); plane++)
		pair[plane] = held(plane, y);
	return pair;
}

void Transposer::flush(const OutputBuffer &output)
{
	if (layout_ == Layout::Yuyv) {
		flushYuyv(output);
	} else {
		for (size_t plane = 0; plane < planeCount(layout_); plane++) {
			const size_t side = plane ? 2 : 1;
			const size_t bytes = pixelBytes(layout_, plane);
			const Size size{ static_cast<unsigned int>(width_ / side),
					 static_cast<unsigned int>((to_ - from_) / side) };
			HWY_DYNAMIC_DISPATCH(transposePlane)(
				held(plane, from_), { output[plane].data + from_ / side * bytes, output[plane].stride },
				size, bytes);
		}
	}

	to_ = from_;
}

void Transposer::flushYuyv(const OutputBuffer &output) const
{
	const Plane luma = held(0, from_);
	const Plane chroma = held(1, from_);

	for (size_t x = 0; x < width_; x++) {
		uint8_t *out = output[0].data + x * output[0].stride + 2 * from_;
		for (size_t y = 0; y < to_ - from_; y++) {
			*out++ = luma.data[y * luma.stride + x];
			*out++ = chroma.data[y / 2 * chroma.stride + x / 2 * 2 + y % 2];
		}
	}
}

} /* namespace parcam::isp */
#endif
