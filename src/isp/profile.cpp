/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The mean green of each column, over a few rows of cells */

#include "profile.h"

#include <array>
#include <string.h>

#include "parcam/isp/statistics.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "profile.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/* Rows may start at any address, so they are loaded as bytes. */
template<size_t SampleBytes>
HWY_INLINE auto samplesAt(const uint8_t *from)
{
	if constexpr (SampleBytes == 1)
		return hn::PromoteTo(kU16, hn::LoadU(hn::Rebind<uint8_t, hn::ScalableTag<uint16_t>>(), from));
	else
		return hn::BitCast(kU16, hn::LoadU(kU8, from));
}

template<size_t SampleBytes, bool Mono>
void addRows(const RawFormat &format, const GreenRows rows, int shift, uint16_t *sums)
{
	const auto top = hn::Set(kU16, format.maxValue());
	const auto add = [&](const uint8_t *even, const uint8_t *odd, uint16_t *to) HWY_ATTR {
		const auto first = samplesAt<SampleBytes>(even);
		const auto second = samplesAt<SampleBytes>(odd);
		const auto green = hn::Min(Mono ? hn::AverageRound(first, second) : hn::OddEven(second, first), top);
		hn::StoreU(hn::Add(hn::LoadU(kU16, to), hn::ShiftRightSame(green, shift)), kU16, to);
	};

	const size_t width = format.size.width;
	size_t x = 0;
	for (; x + kWords <= width; x += kWords)
		add(rows.even + x * SampleBytes, rows.odd + x * SampleBytes, sums + x);

	if (x < width) {
		uint8_t tails[2][kWords * SampleBytes] = {};
		memcpy(tails[0], rows.even + x * SampleBytes, (width - x) * SampleBytes);
		memcpy(tails[1], rows.odd + x * SampleBytes, (width - x) * SampleBytes);
		add(tails[0], tails[1], sums + x);
	}
}

void profileOf(const RawFormat &format, std::span<const GreenRows> rows, float *means)
{
	const int shift = std::max(static_cast<int>(format.bitDepth) - 12, 0);
	const bool mono = format.cfa == Cfa::Mono;
	auto add = mono ? addRows<2, true> : addRows<2, false>;
	if (format.bytesPerSample() == 1)
		add = mono ? addRows<1, true> : addRows<1, false>;

	std::array<uint16_t, Statistics::kMaxProfileColumns> sums{};
	for (const GreenRows &pair : rows)
		add(format, pair, shift, sums.data());

	const hn::ScalableTag<int32_t> i32;
	const hn::ScalableTag<float> f32;
	const hn::Rebind<uint16_t, hn::ScalableTag<int32_t>> half;
	const size_t fullSum = rows.size() * format.maxValue();
	const Floats scale = splatFloat(static_cast<float>(1 << shift) / static_cast<float>(fullSum));
	for (size_t x = 0; x < format.size.width; x += hn::Lanes(f32)) {
		const auto sum = hn::PromoteTo(i32, hn::LoadU(half, &sums[x]));
		hn::StoreU(hn::Mul(hn::ConvertTo(f32, sum), scale), f32, means + x);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

HWY_EXPORT(profileOf);

void measureProfile(const RawFormat &format, std::span<const GreenRows> rows, float *means)
{
	HWY_DYNAMIC_DISPATCH(profileOf)(format, rows, means);
}

} /* namespace parcam::isp */
#endif
