/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Red, green and blue at every pixel, for stills */

#include "demosaic.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "demosaic.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

using Row = Line<int16_t>;

/* `parity` is that of the row's sites. The differences are halved, so the sum of two is their mean. */
void colourRow(const std::array<Row, 3> &differences, const std::array<Row, 3> &roots, const RootsSetup setup,
	       size_t parity, size_t siteColour, size_t cells, Row out)
{
	const size_t otherColour = 2 - siteColour;
	const size_t between = 1 - parity;
	const int16_t *above = differences[0][0];
	const int16_t *here = differences[1][0];
	const int16_t *below = differences[2][0];
	const int16_t *sitesAbove = roots[0][between];
	const int16_t *sites = roots[1][parity];
	const int16_t *greens = roots[1][between];
	const int16_t *sitesBelow = roots[2][between];

	for (size_t i = 0; i < cells; i += kWords) {
		const size_t right = i + parity;
		const Words own = load(here + i);
		const Words green = hn::SaturatedAdd(load(sites + i), hn::Add(own, own));
		const Words diagonal = meanDifference(load(above + right - 1), load(below + right - 1),
						      load(above + right), load(below + right));
		const Words plain = average(average(load(sitesAbove + right - 1), load(sitesBelow + right - 1)),
					    average(load(sitesAbove + right), load(sitesBelow + right)));

		store(squared(load(sites + i), setup), out[2 * siteColour + parity] + i);
		store(squared(green, setup), out[2 * kGreen + parity] + i);
		store(squared(redOrBlue(green, diagonal, plain), setup), out[2 * otherColour + parity] + i);
	}

	for (size_t i = 0; i < cells; i += kWords) {
		const size_t right = i + between;
		const Words green = load(greens + i);
		const Words across = redOrBlue(green, hn::Add(load(here + right - 1), load(here + right)),
					       average(load(sites + right - 1), load(sites + right)));
		const Words down = redOrBlue(green, hn::Add(load(above + i), load(below + i)),
					     average(load(sitesAbove + i), load(sitesBelow + i)));

		store(squared(across, setup), out[2 * siteColour + between] + i);
		store(squared(green, setup), out[2 * kGreen + between] + i);
		store(squared(down, setup), out[2 * otherColour + between] + i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

HWY_EXPORT(colourRow);

Demosaic::Demosaic(Roots &roots, Green &green, Cfa cfa, const RootsSetup &setup)
	: Stage(roots.shape(), 6, 1), roots_(roots), green_(green), cfa_(cfa), setup_(setup)
{
}

void Demosaic::compute(int y, Line<int16_t> out)
{
	const unsigned int parity = siteParity(cfa_, y);
	const auto differences = green_.around<1>(y);
	const auto roots = roots_.around<1>(y);
	HWY_DYNAMIC_DISPATCH(colourRow)(differences, roots, setup_, parity, filterAt(cfa_, parity, y),
					size().width, out);
}

} /* namespace parcam::isp */
#endif
