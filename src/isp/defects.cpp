/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Mends hot and dead pixels: those listed, and those that stand out alone */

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

/* How far a sample lies beyond its neighbours' range, less what texture and noise explain. */
HWY_INLINE Words outlying(Words sample, Words low, Words high)
{
	const Words beyond = hn::Max(hn::Sub(sample, high), hn::Sub(low, sample));
	return hn::Sub(beyond, hn::Add(hn::Sub(high, low), hn::ShiftRight<kLevelShift>(low)));
}

/* Those samples that lie far beyond all of their four or eight nearest. */
template<size_t Count>
HWY_INLINE auto outliersAt(const std::array<const int16_t *, 8> &ring, const int16_t *samples, size_t i)
{
	Words low = load(ring[0] + i);
	Words high = low;
	for (size_t k = 1; k < Count; k++) {
		const Words neighbour = load(ring[k] + i);
		low = hn::Min(low, neighbour);
		high = hn::Max(high, neighbour);
	}
	return hn::Gt(outlying(load(samples + i), low, high), splat(kLeastMargin - (kPedestal >> kLevelShift)));
}

/*
 * Copies a plane, and lists the samples that may be defects. Four neighbours rule out most vectors. The others
 * are noted without a branch, which texture would make unpredictable.
 */
size_t findOutliers(const int16_t *above, const int16_t *here, const int16_t *below, size_t cells, int16_t *out,
		    uint16_t *suspects, uint16_t *found)
{
	const std::array ring{ here - 1, here + 1, above, below, above - 1, above + 1, below - 1, below + 1 };

	size_t vectors = 0;
	for (size_t i = 0; i < cells; i += kWords) {
		const bool suspect = !hn::AllFalse(kI16, outliersAt<4>(ring, here, i));
		store(load(here + i), out + i);
		suspects[vectors] = static_cast<uint16_t>(i);
		vectors += suspect;
	}

	size_t count = 0;
	for (const size_t i : std::span(suspects, vectors)) {
		uint64_t lanes = 0;
		hn::StoreMaskBits(kI16, hn::And(outliersAt<8>(ring, here, i), hn::FirstN(kI16, cells - i)),
				  reinterpret_cast<uint8_t *>(&lanes));
		for (; lanes; lanes &= lanes - 1)
			found[count++] = static_cast<uint16_t>(i + hwy::Num0BitsBelowLS1Bit_Nonzero64(lanes));
	}
	return count;
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(findOutliers);

/* The samples around one, up to three away. */
class Surroundings
{
public:
	Surroundings(const std::array<Line<int16_t>, 7> &rows, unsigned int x)
		: rows_(rows), x_(x)
	{
	}

	int at(int dx, int dy) const { return beside(rows_[3 + dy], x_ % 2, dx)[x_ / 2]; }

	std::array<int, 8> ring(int step) const
	{
		return { at(-step, -step), at(0, -step), at(step, -step), at(-step, 0),
			 at(step, 0), at(-step, step), at(0, step), at(step, step) };
	}

	/* How far the two adjacent samples lie above those of their colour further on. */
	int rise(int dx, int dy) const
	{
		return (at(-dx, -dy) + at(dx, dy) - at(-3 * dx, -3 * dy) - at(3 * dx, 3 * dy)) / 2;
	}

private:
	const std::array<Line<int16_t>, 7> &rows_;
	unsigned int x_;
};

/* It follows an edge, and up to three of the eight neighbours may be defects themselves. */
int16_t medianOf(std::array<int, 8> ring)
{
	std::ranges::sort(ring);
	return static_cast<int16_t>((ring[3] + ring[4] + 1) / 2);
}

int16_t mended(const Surroundings &around)
{
	/* Even the sharpest lens gives the adjacent pixels more than this share of a point's contrast. */
	constexpr int kLeastSpill = 48;

	const auto [low, high] = std::ranges::minmax(around.ring(2));
	const int sample = around.at(0, 0);
	const int held = std::clamp(sample, low, high);
	const int sign = sample > held ? 1 : -1;
	const int beyond = sign * (sample - held);

	/* A defect leaves them level, unlike a star or a speck of dust. The spread stands for noise and texture. */
	const int spread = high - low;
	const int across = sign * around.rise(1, 0);
	const int down = sign * around.rise(0, 1);
	if (std::min(across, down) > spread / 2 + beyond / kLeastSpill)
		return static_cast<int16_t>(sample);

	/* A plain threshold would twinkle. */
	const int margin = spread + ((low - kPedestal) >> kLevelShift) + kLeastMargin +
			   2 * std::max(across + down - spread, 0);
	return static_cast<int16_t>(held + sign * std::clamp(3 * margin - 2 * beyond, 0, beyond));
}

} /* namespace */

DefectsSetup::DefectsSetup()
{
	pixels.reserve(DefectList::kMaxPixels);
}

void DefectsSetup::update(const DefectList &list, const Rect &area)
{
	dynamic = list.dynamic;

	pixels.clear();
	for (const DefectList::Pixel pixel :
	     std::span(list.pixels).first(std::min(list.count, DefectList::kMaxPixels))) {
		/* Those before the area wrap round to large numbers. */
		const unsigned int x = pixel.x - area.x;
		const unsigned int y = pixel.y - area.y;
		if (x < area.width && y < area.height)
			pixels.push_back({ static_cast<uint16_t>(x), static_cast<uint16_t>(y) });
	}

	if (!std::ranges::is_sorted(pixels, {}, &DefectList::Pixel::y))
		std::ranges::sort(pixels, {}, &DefectList::Pixel::y);
}

Defects::Defects(Stage<int16_t> &mosaic, Cfa cfa, const DefectsSetup &setup, unsigned int depth)
	: MosaicStage(mosaic.shape(), depth), mosaic_(mosaic), cfa_(cfa), setup_(setup), suspects_(size().width),
	  outliers_(size().width)
{
}

void Defects::fill(int y, Line<int16_t> out)
{
	const auto rows = mosaic_.around<3>(y);

	for (unsigned int parity = 0; parity < 2; parity++) {
		if (!setup_.dynamic) {
			std::copy_n(rows[3][parity], size().width, out[parity]);
			continue;
		}

		const size_t count = HWY_DYNAMIC_DISPATCH(findOutliers)(
			rows[1][parity], rows[3][parity], rows[5][parity], size().width, out[parity], suspects_.data(),
			outliers_.data());
		for (const unsigned int cell : std::span(outliers_).first(count))
			out[parity][cell] = mended({ rows, 2 * cell + parity });
	}

	for (const DefectList::Pixel &pixel : std::ranges::equal_range(setup_.pixels, y, {}, &DefectList::Pixel::y))
		out[pixel.x % 2][pixel.x / 2] = medianOf(Surroundings(rows, pixel.x).ring(cfa_ == Cfa::Mono ? 1 : 2));
}

} /* namespace parcam::isp */
#endif
