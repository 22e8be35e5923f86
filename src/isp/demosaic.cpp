/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Edge-directed demosaic, on colour differences */

#include "demosaic.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "demosaic.cpp"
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

void differenceRow(const std::array<Row, 7> &mosaic, size_t parity, size_t cells, Row out)
{
	const int16_t *green = mosaic[3][1 - parity] + parity;
	std::array<const int16_t *, 7> column;
	for (size_t y = 0; y < column.size(); y++)
		column[y] = mosaic[y][parity];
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

void gradientRow(const std::array<Row, 5> &differences, size_t cells, Row out)
{
	const int16_t *across = differences[2][kAcross];
	const int16_t *above = differences[0][kDown];
	const int16_t *here = differences[2][kDown];
	const int16_t *below = differences[4][kDown];

	for (size_t i = 0; i < cells; i += kWords) {
		store(gradient(load(across + i - 1), load(across + i), load(across + i + 1)),
		      out[kAcross] + i);
		store(gradient(load(above + i), load(here + i), load(below + i)), out[kDown] + i);
	}
}

/* Half the site's own gradient, and half the mean of its four diagonal neighbours'. */
HWY_INLINE Words smoothed(const int16_t *above, const int16_t *here, const int16_t *below)
{
	return average(load(here), average(average(load(above - 1), load(above)),
					   average(load(below - 1), load(below))));
}

/* 65536 * part / whole, of unsigned words with part < whole. Only floats have a division. */
HWY_INLINE Words share(Words part, Words whole)
{
	const hn::ScalableTag<int32_t> i32;
	const hn::ScalableTag<uint32_t> u32;
	const hn::ScalableTag<float> f32;

	const auto parts = hn::BitCast(u32, part);
	const auto wholes = hn::BitCast(u32, whole);
	const auto low = hn::Set(u32, UINT16_MAX);
	const auto toFloat = [&](auto value) HWY_ATTR { return hn::ConvertTo(f32, hn::BitCast(i32, value)); };

	const auto even = hn::Div(toFloat(hn::ShiftLeft<16>(parts)), toFloat(hn::And(wholes, low)));
	const auto odd = hn::Div(toFloat(hn::AndNot(low, parts)), toFloat(hn::ShiftRight<16>(wholes)));
	return hn::BitCast(kI16, hn::Or(hn::ConvertTo(i32, even),
					hn::ShiftLeft<16>(hn::ConvertTo(i32, odd))));
}

void blendRow(const std::array<Row, 3> &gradients, Row differences, size_t parity, size_t cells,
	      int16_t *out)
{
	/* Added to both gradients, so that flat areas take both estimates equally. */
	constexpr int kFloor = 4;
	const auto [above, here, below] = gradients;

	for (size_t i = 0; i < cells; i += kWords) {
		const size_t diagonal = i + parity;
		const Words across = smoothed(above[kAcross] + diagonal, here[kAcross] + i,
					      below[kAcross] + diagonal);
		const Words down = smoothed(above[kDown] + diagonal, here[kDown] + i,
					    below[kDown] + diagonal);

		/*
		 * The row's weight rises from 0 to 1 as the column's share of the
		 * gradients goes from 1/4 to 3/4. That is as good as inverse squares.
		 */
		const Words part = hn::Add(down, splat(kFloor));
		const Words whole = hn::Add(part, hn::Add(across, splat(kFloor)));
		const Words quarter = splat(32768 / 4);
		const Words halfWeight = clamp(hn::Sub(shiftRightUnsigned<1>(share(part, whole)), quarter),
					       splat(0), splat(32768 / 2));

		const Words byColumn = load(differences[kDown] + i);
		const Words change = hn::Sub(load(differences[kAcross] + i), byColumn);
		store(hn::Add(hn::ShiftRight<1>(byColumn), mulQ15(change, halfWeight)), out + i);
	}
}

/* The differences are halved, so the sum of two is their mean. */
void colourRow(const std::array<Row, 3> &blend, Row mosaic, size_t parity, size_t siteColour,
	       size_t cells, Row out)
{
	constexpr size_t kGreen = 1;
	const size_t otherColour = 2 - siteColour;
	const size_t between = 1 - parity;
	const int16_t *above = blend[0][0];
	const int16_t *here = blend[1][0];
	const int16_t *below = blend[2][0];

	for (size_t i = 0; i < cells; i += kWords) {
		const Words site = hn::Sub(load(mosaic[parity] + i), splat(kPedestal));
		const Words own = load(here + i);
		const Words green = hn::SaturatedAdd(site, hn::Add(own, own));
		const Words left = hn::Add(load(above + i + parity - 1), load(below + i + parity - 1));
		const Words right = hn::Add(load(above + i + parity), load(below + i + parity));
		const Words diagonal = hn::Add(hn::ShiftRight<1>(left), hn::ShiftRight<1>(right));

		store(site, out[2 * siteColour + parity] + i);
		store(green, out[2 * kGreen + parity] + i);
		store(hn::SaturatedSub(green, diagonal), out[2 * otherColour + parity] + i);
	}

	for (size_t i = 0; i < cells; i += kWords) {
		const Words green = hn::Sub(load(mosaic[between] + i), splat(kPedestal));
		const Words across = hn::Add(load(here + i + between - 1), load(here + i + between));
		const Words down = hn::Add(load(above + i), load(below + i));

		store(hn::SaturatedSub(green, across), out[2 * siteColour + between] + i);
		store(green, out[2 * kGreen + between] + i);
		store(hn::SaturatedSub(green, down), out[2 * otherColour + between] + i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(differenceRow);
HWY_EXPORT(gradientRow);
HWY_EXPORT(blendRow);
HWY_EXPORT(colourRow);

bool hasRed(Cfa cfa, int y)
{
	const Cfa seen = shifted(cfa, 0, y);
	return seen == Cfa::RGGB || seen == Cfa::GRBG;
}

unsigned int siteParity(Cfa cfa, int y)
{
	const Cfa seen = shifted(cfa, 0, y);
	return seen == Cfa::GRBG || seen == Cfa::GBRG ? 1 : 0;
}

} /* namespace */

Demosaic::Differences::Differences(Stage<int16_t> &mosaic, Cfa cfa)
	: Stage(mosaic.size(), 2, 5), mosaic_(mosaic), cfa_(cfa)
{
}

void Demosaic::Differences::compute(int y, Line<int16_t> out)
{
	const unsigned int parity = siteParity(cfa_, y);
	HWY_DYNAMIC_DISPATCH(differenceRow)(mosaic_.around<3>(y), parity, size().width, out);
	mirrorEnds(out[0], size().width, parity, 1);
}

Demosaic::Gradients::Gradients(Differences &differences, Cfa cfa)
	: Stage(differences.size(), 2, 3), differences_(differences), cfa_(cfa)
{
}

void Demosaic::Gradients::compute(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(gradientRow)(differences_.around<2>(y), size().width, out);
	for (unsigned int plane = 0; plane < planes(); plane++)
		mirrorEnds(out[plane], size().width, siteParity(cfa_, y), 1);
}

Demosaic::Blend::Blend(Differences &differences, Gradients &gradients, Cfa cfa)
	: Stage(differences.size(), 1, 3), differences_(differences), gradients_(gradients),
	  cfa_(cfa)
{
}

void Demosaic::Blend::compute(int y, Line<int16_t> out)
{
	const unsigned int parity = siteParity(cfa_, y);
	const auto gradients = gradients_.around<1>(y);
	HWY_DYNAMIC_DISPATCH(blendRow)(gradients, differences_.row(y), parity, size().width, out[0]);
	mirrorEnds(out[0], size().width, parity, 1);
}

Demosaic::Demosaic(Stage<int16_t> &mosaic, Cfa cfa)
	: Stage(mosaic.size(), 6, 1), mosaic_(mosaic), cfa_(cfa), differences_(mosaic, cfa),
	  gradients_(differences_, cfa), blend_(differences_, gradients_, cfa)
{
}

void Demosaic::forgetAll()
{
	differences_.forget();
	gradients_.forget();
	blend_.forget();
	forget();
}

void Demosaic::compute(int y, Line<int16_t> out)
{
	const auto blend = blend_.around<1>(y);
	HWY_DYNAMIC_DISPATCH(colourRow)(blend, mosaic_.row(y), siteParity(cfa_, y),
					hasRed(cfa_, y) ? 0 : 2, size().width, out);
}

} /* namespace parcam::isp */
#endif
