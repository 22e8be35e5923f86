/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For video: one colour for each 2x2 cell */

#include "cells.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "cells.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

using Row = Line<int16_t>;

/* A cell's red or blue site, and the same in the cell that lies on the side of its centre, above or below. */
struct Site {
	const int16_t *root;
	const int16_t *rootBeyond;
	const int16_t *difference;
	const int16_t *differenceBeyond;
	/* To the next cell on that side, left or right. */
	ptrdiff_t inwards;
	/* The green in the site's row. */
	const int16_t *green;
};

Site siteOf(const std::array<Row, 4> &roots, const std::array<Row, 4> &differences, size_t parity, size_t row)
{
	const size_t beyond = row ? 0 : 3;
	return { roots[1 + row][parity], roots[beyond][parity], differences[1 + row][0], differences[beyond][0],
		 parity ? -1 : 1, roots[1 + row][1 - parity] };
}

/* The rows are the cell's two, and one on either side. */
void cellRow(const std::array<Row, 4> &roots, const std::array<Row, 4> &differences, Cfa cfa, const RootsSetup setup,
	     const DetailCurve &curve, size_t cells, Row out)
{
	const DetailTone<true> detail(curve);
	const size_t redColumn = static_cast<size_t>(cfa) & 1;
	const size_t redRow = static_cast<size_t>(cfa) >> 1;
	const Site red = siteOf(roots, differences, redColumn, redRow);
	const Site blue = siteOf(roots, differences, 1 - redColumn, 1 - redRow);

	for (size_t i = 0; i < cells; i += kWords) {
		/* The differences are halved, so this is the mean of a row's green and its site's. */
		const auto rowGreen = [&](const Site &site) HWY_ATTR {
			return hn::Add(average(load(site.root + i), load(site.green + i)), load(site.difference + i));
		};
		const Words green = hn::Add(hn::ShiftRight<1>(rowGreen(red)), hn::ShiftRight<1>(rowGreen(blue)));

		/* Half of the site and a quarter of each neighbour lie at the cell's centre. */
		const auto colour = [&](const Site &site) HWY_ATTR {
			const Words around =
				hn::Add(load(site.difference + i + site.inwards), load(site.differenceBeyond + i));
			const Words plain = average(load(site.root + i), average(load(site.root + i + site.inwards),
										 load(site.rootBeyond + i)));
			return redOrBlue(green, hn::Add(load(site.difference + i), hn::ShiftRight<1>(around)), plain);
		};

		store(squared(colour(red), setup), out[0] + i);
		store(squared(green, setup), out[kGreen] + i);
		store(squared(colour(blue), setup), out[2] + i);
		store(detail(hn::Max(green, splat(0))), out[Cells::kDetail] + i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(cellRow);

} /* namespace */

Cells::Cells(Roots &roots, Green &green, const Window &window, const RootsSetup &setup, const DetailCurve &curve)
	: Stage(window.cells, kDetail + 1, 1), roots_(roots), green_(green), cfa_(window.format.cfa),
	  setup_(setup), curve_(curve)
{
}

void Cells::compute(int y, Line<int16_t> out)
{
	const auto differences = green_.rows<4>(2 * y - 1);
	const auto roots = roots_.rows<4>(2 * y - 1);

	HWY_DYNAMIC_DISPATCH(cellRow)(roots, differences, cfa_, setup_, curve_, size().width, out);
}

} /* namespace parcam::isp */
#endif
