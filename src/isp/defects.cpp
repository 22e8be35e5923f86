/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Mends the listed pixels, and any other that stands out alone */

#include "defects.h"

#include <span>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "defects.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/* An outlier is at least this far beyond all its neighbours before it is mended in full. */
constexpr int kLeastReach = kWhite / 128;

/* How far the samples next to a pixel stand out from those of their colour further on. */
HWY_INLINE Words rise(const int16_t *farBefore, const int16_t *before, const int16_t *after,
		      const int16_t *farAfter)
{
	return hn::Abs(hn::Sub(average(load(before), load(after)), average(load(farBefore), load(farAfter))));
}

void mendRow(const std::array<Line<int16_t>, 7> &rows, unsigned int parity, size_t cells, int16_t *out)
{
	const int16_t *above = rows[1][parity];
	const int16_t *here = rows[3][parity];
	const int16_t *below = rows[5][parity];
	const int16_t *between = beside(rows[3], parity, 1);
	const std::array<const int16_t *, 4> column{ rows[0][parity], rows[2][parity], rows[4][parity],
						     rows[6][parity] };

	for (size_t i = 0; i < cells; i += kWords) {
		Words low = load(here + i - 1);
		Words high = low;
		const auto take = [&](const int16_t *from) HWY_ATTR {
			low = hn::Min(low, load(from + i));
			high = hn::Max(high, load(from + i));
		};
		take(here + 1);
		for (int dx = -1; dx <= 1; dx++) {
			take(above + dx);
			take(below + dx);
		}

		/* A glint or a thin line lifts adjacent pixels too. A defect leaves them level. */
		const Words across = rise(between + i - 2, between + i - 1, between + i, between + i + 1);
		const Words down = rise(column[0] + i, column[1] + i, column[2] + i, column[3] + i);
		const Words relief = hn::SaturatedAdd(across, down);
		const Words twice = hn::SaturatedAdd(relief, relief);

		/* The neighbours' spread stands for both noise and texture. */
		const Words level = hn::ShiftRight<3>(hn::Max(hn::Sub(low, splat(kPedestal)), splat(0)));
		const Words reach = hn::SaturatedAdd(hn::Add(hn::Sub(high, low), hn::Add(level, splat(kLeastReach))),
						     hn::SaturatedAdd(twice, twice));

		const Words sample = load(here + i);
		const Words held = clamp(sample, low, high);
		store(hn::Add(held, fadeOut(hn::Sub(sample, held), reach)), out + i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(mendRow);

/* It follows an edge, and up to three of the eight neighbours may be defects themselves. */
int16_t medianAround(const std::array<Line<int16_t>, 7> &rows, unsigned int x, int step)
{
	std::array<int16_t, 8> neighbours;
	size_t count = 0;
	for (int dy = -step; dy <= step; dy += step) {
		for (int dx = -step; dx <= step; dx += step) {
			if (dx || dy)
				neighbours[count++] = beside(rows[3 + dy], x % 2, dx)[x / 2];
		}
	}

	std::ranges::sort(neighbours);
	return static_cast<int16_t>((neighbours[3] + neighbours[4] + 1) / 2);
}

} /* namespace */

DefectsSetup::DefectsSetup(const RawFormat &input)
	: format(input)
{
	pixels.reserve(DefectList::kMaxPixels);
}

void DefectsSetup::update(const DefectList &list)
{
	dynamic = list.dynamic;

	pixels.clear();
	for (const DefectList::Pixel pixel :
	     std::span(list.pixels).first(std::min(list.count, DefectList::kMaxPixels))) {
		if (pixel.x < format.size.width && pixel.y < format.size.height)
			pixels.push_back(pixel);
	}

	if (!std::ranges::is_sorted(pixels, {}, &DefectList::Pixel::y))
		std::ranges::sort(pixels, {}, &DefectList::Pixel::y);
}

Defects::Defects(Stage<int16_t> &mosaic, const DefectsSetup &setup)
	: MosaicStage(mosaic.size()), mosaic_(mosaic), setup_(setup)
{
}

void Defects::fill(int y, Line<int16_t> out)
{
	const auto rows = mosaic_.around<3>(y);

	for (unsigned int parity = 0; parity < 2; parity++) {
		if (setup_.dynamic)
			HWY_DYNAMIC_DISPATCH(mendRow)(rows, parity, size().width, out[parity]);
		else
			std::copy_n(rows[3][parity], size().width, out[parity]);
	}

	const int step = setup_.format.cfa == Cfa::Mono ? 1 : 2;
	for (const DefectList::Pixel &pixel : std::ranges::equal_range(setup_.pixels, y, {}, &DefectList::Pixel::y))
		out[pixel.x % 2][pixel.x / 2] = medianAround(rows, pixel.x, step);
}

} /* namespace parcam::isp */
#endif
