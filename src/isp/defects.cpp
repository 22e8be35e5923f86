/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Mends hot and dead pixels: those listed, and those that stand out alone */

#include "defects.h"

#include <bit>
#include <numeric>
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

/* A bit for each of the vectors, of which the last has the lowest. A branch for each would be unpredictable. */
HWY_INLINE unsigned int suspectVectors(const std::array<const int16_t *, 8> &ring, const int16_t *samples, size_t from,
				       size_t to)
{
	Words bits = splat(0);
	for (size_t i = from; i < to; i += kWords)
		bits = hn::Sub(hn::Add(bits, bits), hn::VecFromMask(kI16, outliersAt<4>(ring, samples, i)));

	std::array<uint64_t, kWords / 4> quads;
	store(bits, reinterpret_cast<int16_t *>(quads.data()));
	const uint64_t any = std::reduce(quads.begin(), quads.end(), uint64_t{}, std::bit_or());
	return static_cast<uint16_t>(any | any >> 16 | any >> 32 | any >> 48);
}

/* Lists the samples of a plane that may be defects. Four neighbours rule out most vectors. */
size_t findOutliers(const int16_t *above, const int16_t *here, const int16_t *below, size_t cells, uint16_t *found)
{
	constexpr size_t kRun = 16 * kWords;
	const std::array ring{ here - 1, here + 1, above, below, above - 1, above + 1, below - 1, below + 1 };
	const size_t end = roundUp(cells, kWords);

	size_t count = 0;
	for (size_t start = 0; start < end; start += 4 * kRun) {
		const size_t last = std::min(start + 4 * kRun, end);
		uint64_t suspects = 0;
		for (size_t from = start; from < last; from += kRun) {
			const size_t to = std::min(from + kRun, last);
			suspects = suspects << (to - from) / kWords | suspectVectors(ring, here, from, to);
		}

		for (; suspects; suspects &= suspects - 1) {
			const size_t i = last - (std::countr_zero(suspects) + 1) * kWords;
			uint64_t lanes = 0;
			hn::StoreMaskBits(kI16, hn::And(outliersAt<8>(ring, here, i), hn::FirstN(kI16, cells - i)),
					  reinterpret_cast<uint8_t *>(&lanes));
			for (; lanes; lanes &= lanes - 1)
				found[count++] = static_cast<uint16_t>(i + std::countr_zero(lanes));
		}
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
	: Stage(mosaic.shape(), 2, depth), mosaic_(mosaic), cfa_(cfa), setup_(setup), outliers_(size().width)
{
}

/* A row with nothing to mend is handed on as it is. */
Line<int16_t> Defects::produce(int y, Line<int16_t> own)
{
	const auto rows = mosaic_.around<3>(y);
	const size_t cells = size().width;
	Line<int16_t> line = rows[3];

	const auto mend = [&](unsigned int x, int16_t value) {
		if (value == line[x % 2][x / 2])
			return;
		for (size_t parity = 0; line.data != own.data && parity < 2; parity++)
			std::copy_n(line[parity], cells, own[parity]);
		line = own;
		line[x % 2][x / 2] = value;
	};

	for (unsigned int parity = 0; setup_.dynamic && parity < 2; parity++) {
		const size_t count = HWY_DYNAMIC_DISPATCH(findOutliers)(rows[1][parity], rows[3][parity],
									rows[5][parity], cells, outliers_.data());
		for (const unsigned int cell : std::span(outliers_).first(count))
			mend(2 * cell + parity, mended({ rows, 2 * cell + parity }));
	}

	for (const DefectList::Pixel &pixel : std::ranges::equal_range(setup_.pixels, y, {}, &DefectList::Pixel::y))
		mend(pixel.x, medianOf(Surroundings(rows, pixel.x).ring(cfa_ == Cfa::Mono ? 1 : 2)));

	if (line.data == own.data)
		mirrorLine(own, cells, MosaicStage::kMirrored);
	return line;
}

} /* namespace parcam::isp */
#endif
