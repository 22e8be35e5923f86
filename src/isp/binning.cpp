/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Halves the mosaic each way, for outputs that would show no more */

#include "binning.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "binning.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/* The first two taps weigh a half together, or three quarters if sharp. One average rounds down, against the bias. */
void binRow(const std::array<const int16_t *, 6> taps, bool sharp, size_t cells, int16_t *out)
{
	const auto mean = [&](size_t i) HWY_ATTR {
		const auto pair = [&](size_t first) HWY_ATTR {
			return average(load(taps[first] + i), load(taps[first + 1] + i));
		};
		const Words around = average(pair(2), pair(4));
		return hn::Add(pair(0), sharp ? average(pair(0), around) : around);
	};

	for (size_t i = 0; i < cells; i += kWords)
		store(shiftRightUnsigned<1>(hn::ConcatEven(kI16, mean(2 * i + kWords), mean(2 * i))), out + i);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(binRow);

/* From a cell's first pixel. */
struct BinTap {
	int x;
	int y;
};

/*
 * The cell's own samples of the colour, and their nearest neighbours on the side of its centre. Green carries
 * the detail, and takes less of its neighbours; with none, edges would get fringes.
 */
std::array<BinTap, 6> binTaps(Cfa cfa, int x, int y)
{
	const auto inwards = [](int place) { return place ? -1 : 2; };

	if (cfa == Cfa::Mono)
		return { { { 0, 0 }, { 1, 1 }, { 1, 0 }, { 1, 0 }, { 0, 1 }, { 0, 1 } } };

	const BinTap across{ inwards(x), y };
	const BinTap down{ x, inwards(y) };
	if (filterAt(cfa, x, y) != kGreen)
		return { { { x, y }, { x, y }, across, across, down, down } };
	return { { { x, y }, { 1 - x, 1 - y }, across, down, { inwards(1 - x), 1 - y }, { 1 - x, inwards(1 - y) } } };
}

} /* namespace */

/* The sums of the taps' squared weights. */
double binnedVariance(const Window &window, size_t colour)
{
	if (!window.binned())
		return 1.0;
	if (window.format.cfa == Cfa::Mono)
		return 1.0 / 4;
	return colour == kGreen ? 19.0 / 64 : 3.0 / 8;
}

Binner::Binner(Stage<int16_t> &mosaic, const Window &window)
	: MosaicStage(window.mosaic, kDepthForTemporal), mosaic_(mosaic), cfa_(window.format.cfa)
{
}

void Binner::fill(int y, Line<int16_t> out)
{
	const auto rows = mosaic_.around<2>(2 * y);

	for (int parity = 0; parity < 2; parity++) {
		std::array<const int16_t *, 6> taps;
		std::ranges::transform(binTaps(cfa_, parity, y % 2), taps.begin(),
				       [&](BinTap tap) { return beside(rows[2 + tap.y], 0, 2 * parity + tap.x); });
		HWY_DYNAMIC_DISPATCH(binRow)(taps, filterAt(cfa_, parity, y) == kGreen && cfa_ != Cfa::Mono,
					     size().width, out[parity]);
	}
}

} /* namespace parcam::isp */
#endif
