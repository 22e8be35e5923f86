/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Green at the red and blue samples: edge-directed, on differences between the colours' square roots */

#include "green.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "green.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/*
 * In all of these, `parity` is that of the row's sites. Site i lies between
 * samples i + parity - 1 and i + parity of a plane of the other parity.
 */
using Row = Line<int16_t>;

constexpr size_t kAcross = 0;
constexpr size_t kDown = 1;

/* Takes the means of the samples one, two and three steps from the site. */
HWY_INLINE Words difference(Words site, Words first, Words second, Words third)
{
	const Words green = hn::Add(first, mulQ15(hn::Sub(third, first), splat(32768 / 8)));
	return hn::Sub(green, average(site, second));
}

void differenceRow(const std::array<Row, 7> &roots, size_t parity, size_t cells, Row out)
{
	const int16_t *green = roots[3][1 - parity] + parity;
	std::array<const int16_t *, 7> column;
	for (size_t y = 0; y < column.size(); y++)
		column[y] = roots[y][parity];
	const int16_t *sites = column[3];

	for (size_t i = 0; i < cells; i += kWords) {
		const Words site = load(sites + i);
		store(difference(site, average(load(green + i - 1), load(green + i)),
				 average(load(sites + i - 1), load(sites + i + 1)),
				 average(load(green + i - 2), load(green + i + 1))),
		      out[kAcross] + i);
		store(difference(site, average(load(column[2] + i), load(column[4] + i)),
				 average(load(column[1] + i), load(column[5] + i)),
				 average(load(column[0] + i), load(column[6] + i))),
		      out[kDown] + i);
	}
}

HWY_INLINE Words gradient(Words before, Words here, Words after)
{
	return average(hn::Abs(hn::Sub(here, before)), hn::Abs(hn::Sub(here, after)));
}

void blendRow(const std::array<Row, 5> &differences, size_t cells, int16_t *out)
{
	const int16_t *along = differences[2][kAcross];
	const int16_t *above = differences[0][kDown];
	const int16_t *here = differences[2][kDown];
	const int16_t *below = differences[4][kDown];

	for (size_t i = 0; i < cells; i += kWords) {
		const Words byRow = load(along + i);
		const Words byColumn = load(here + i);
		const Words across = gradient(load(along + i - 1), byRow, load(along + i + 1));
		const Words down = gradient(load(above + i), byColumn, load(below + i));

		/*
		 * From between the two estimates, it moves towards the steadier one by 5/4 of its lead.
		 * That is within 0.05 dB of weights by inverse squares, and needs no division.
		 */
		const Words gap = hn::Abs(hn::Sub(byRow, byColumn));
		const Words lead = hn::Sub(down, across);
		const Words lean = hn::SaturatedAdd(lead, hn::ShiftRight<2>(lead));
		const Words toRow = hn::Max(hn::SaturatedAdd(hn::ShiftRight<1>(gap), lean), splat(0));
		const Words blend = clamp(byRow, hn::SaturatedSub(byColumn, toRow), hn::SaturatedAdd(byColumn, toRow));

		store(hn::ShiftRight<1>(blend), out + i);
	}
}

/* In grey areas a site moves 5/8 of the way to its four neighbours' mean. In coloured ones it stays. */
void calmRow(const int16_t *above, const int16_t *here, const int16_t *below, size_t cells, int16_t *out)
{
	constexpr int kColoured = kWhite / 8;
	constexpr int kHalfPullPerStep = 32768 / 2 * 5 / 8 / kColoured;

	for (size_t i = 0; i < cells; i += kWords) {
		const Words own = load(here + i);
		const Words around =
			meanDifference(load(above + i), load(below + i), load(here + i - 1), load(here + i + 1));
		const Words halfPull = hn::Mul(excess(splat(kColoured), hn::Abs(around)), splat(kHalfPullPerStep));
		store(hn::Add(own, mulQ15(hn::Sub(around, hn::Add(own, own)), halfPull)), out + i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(differenceRow);
HWY_EXPORT(blendRow);
HWY_EXPORT(calmRow);

/* A cell takes four rows, and video runs a few ahead of a still of the same frame. */
constexpr unsigned int kGreenDepth = 11;

} /* namespace */

Green::Differences::Differences(Roots &roots, Cfa cfa)
	: Stage(roots.shape(), 2, 5), roots_(roots), cfa_(cfa)
{
}

void Green::Differences::compute(int y, Line<int16_t> out)
{
	const unsigned int parity = siteParity(cfa_, y);
	HWY_DYNAMIC_DISPATCH(differenceRow)(roots_.around<3>(y), parity, size().width, out);
	mirrorEnds(out[0], size().width, parity, 1);
}

Green::Blend::Blend(Differences &differences, Cfa cfa)
	: Stage(differences.shape(), 1, 5), differences_(differences), cfa_(cfa)
{
}

void Green::Blend::compute(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(blendRow)(differences_.around<2>(y), size().width, out[0]);
	mirrorEnds(out[0], size().width, siteParity(cfa_, y), 1);
}

Green::Green(Roots &roots, Cfa cfa)
	: Stage(roots.shape(), 1, kGreenDepth), cfa_(cfa), differences_(roots, cfa), blend_(differences_, cfa)
{
}

void Green::compute(int y, Line<int16_t> out)
{
	const auto rows = blend_.around<2>(y);
	HWY_DYNAMIC_DISPATCH(calmRow)(rows[0][0], rows[2][0], rows[4][0], size().width, out[0]);
	mirrorEnds(out[0], size().width, siteParity(cfa_, y), 1);
}

} /* namespace parcam::isp */
#endif
