/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* For video: green's detail at every pixel, and one colour for each 2x2 cell */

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

/* For one row of pixels, in which `parity` is the sites'. */
void detailRow(Row roots, const int16_t *differences, size_t parity, const DetailCurve &curve, size_t cells, Row out)
{
	const Bytes slopes = hn::LoadDup128(kU8, reinterpret_cast<const uint8_t *>(curve.slopes.data()));
	const Bytes intercepts = hn::LoadDup128(kU8, reinterpret_cast<const uint8_t *>(curve.intercepts.data()));
	const Words top = splat(curve.top);
	const Words toSegment = splat(curve.toSegment);

	const auto toned = [&](Words root) HWY_ATTR {
		const Words held = hn::Min(root, top);
		/* The two bytes of the segment's entry. */
		const Bytes entry =
			hn::BitCast(kU8, hn::Add(hn::Mul(hn::MulHigh(held, toSegment), splat(0x0202)), splat(0x0100)));
		return hn::Add(mulQ15(held, hn::BitCast(kI16, hn::TableLookupBytes(slopes, entry))),
			       hn::BitCast(kI16, hn::TableLookupBytes(intercepts, entry)));
	};

	for (size_t i = 0; i < cells; i += kWords) {
		const Words half = load(differences + i);
		store(toned(hn::Max(hn::SaturatedAdd(load(roots[parity] + i), hn::Add(half, half)), splat(0))),
		      out[parity] + i);
		store(toned(load(roots[1 - parity] + i)), out[1 - parity] + i);
	}
}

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
void cellRow(const std::array<Row, 4> &roots, const std::array<Row, 4> &differences, Cfa cfa, int offset,
	     size_t cells, Row out)
{
	const size_t redColumn = static_cast<size_t>(cfa) & 1;
	const size_t redRow = static_cast<size_t>(cfa) >> 1;
	const Site red = siteOf(roots, differences, redColumn, redRow);
	const Site blue = siteOf(roots, differences, 1 - redColumn, 1 - redRow);
	const Words halfOffset = splat(offset / 2);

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

		store(squared(colour(red), halfOffset), out[0] + i);
		store(squared(green, halfOffset), out[kGreen] + i);
		store(squared(colour(blue), halfOffset), out[2] + i);

		const auto detail = [&](size_t plane) HWY_ATTR { return load(out[Cells::kDetail + plane] + i); };
		store(hn::ShiftLeft<DetailCurve::kShift - 2>(
			      hn::Add(hn::Add(detail(0), detail(1)), hn::Add(detail(2), detail(3)))),
		      out[Cells::kMeanDetail] + i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(detailRow);
HWY_EXPORT(cellRow);

/* Luma reads a row after it has asked for the colours of the next. */
constexpr unsigned int kCellsDepth = 3;

} /* namespace */

Cells::Cells(Roots &roots, Green &green, const Window &window, const RootsSetup &setup, const DetailCurve &curve)
	: Stage(window.cells, kMeanDetail + 1, kCellsDepth), roots_(roots), green_(green), cfa_(window.format.cfa),
	  setup_(setup), curve_(curve)
{
}

void Cells::compute(int y, Line<int16_t> out)
{
	const auto differences = green_.rows<4>(2 * y - 1);
	const auto roots = roots_.rows<4>(2 * y - 1);

	for (int row = 0; row < 2; row++)
		HWY_DYNAMIC_DISPATCH(detailRow)(roots[1 + row], differences[1 + row][0], siteParity(cfa_, row), curve_,
						size().width, out.from(kDetail + size_t{ 2 } * row));
	HWY_DYNAMIC_DISPATCH(cellRow)(roots, differences, cfa_, setup_.offset, size().width, out);
}

} /* namespace parcam::isp */
#endif
