/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Removes mottle, by drawing each pixel towards a smoothed picture of the blocks */

#include "coarse.h"

#include <cmath>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "coarse.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

using Planes = Line<int16_t>;

constexpr size_t kNoisePlane = 3;

/* A quarter of red, half of green and a quarter of blue: the mix with the least noise. */
HWY_INLINE Words lumaOf(Words green, Words redLessGreen, Words blueLessGreen)
{
	return hn::SaturatedAdd(green, mulQ15(hn::SaturatedAdd(redLessGreen, blueLessGreen), splat(32768 / 4)));
}

/* A block with a defect in it would otherwise leave a blob, after the defect is mended. */
void medianRow(const int16_t *in, size_t blocks, int16_t *out)
{
	for (size_t i = 0; i < blocks; i += kWords) {
		const Words left = load(in + i - 1);
		const Words right = load(in + i + 1);
		store(clamp(load(in + i), hn::Min(left, right), hn::Max(left, right)), out + i);
	}
}

void separateRow(Planes colours, const int16_t *weights, const MosaicNoise noise, size_t blocks, Planes out)
{
	for (size_t i = 0; i < blocks; i += kWords) {
		const Words green = load(colours[kGreen] + i);
		const auto lessGreen = [&](size_t colour) HWY_ATTR {
			return clamp(hn::Sub(load(colours[colour] + i), green), splat(1 - kWhite), splat(kWhite - 1));
		};
		const Words red = lessGreen(0);
		const Words blue = lessGreen(2);
		const Words luma = lumaOf(hn::Sub(green, splat(kPedestal)), red, blue);

		store(luma, out[0] + i);
		store(red, out[1] + i);
		store(blue, out[2] + i);
		store(remainingNoise(hn::Max(luma, splat(0)), load(weights + i), noise), out[kNoisePlane] + i);
	}
}

/* A neighbour's weight is (reach - distance) * slope: at most a third, in Q15. */
void reachRow(const int16_t *noise, float deviations, size_t blocks, Planes out)
{
	constexpr float kThird = 32768.0F / 3;
	const auto slope = [](Floats reach) HWY_ATTR {
		return hn::Sub(quickDivide(splatFloat(kThird), reach), splatFloat(0.5F));
	};
	const auto factor = static_cast<int>(deviations * 32768 / kDeviationScale);

	for (size_t i = 0; i < blocks; i += kWords) {
		const Words reach = hn::Max(mulQ15(load(noise + i), splat(factor)), splat(1));
		store(reach, out[0] + i);
		store(inFloats(slope, reach), out[1] + i);
	}
}

void smoothBlocks(Planes before, Planes here, Planes after, Planes reaches, size_t blocks, Planes out)
{
	for (size_t i = 0; i < blocks; i += kWords) {
		const Words own[] = { load(here[0] + i), load(here[1] + i), load(here[2] + i) };
		Words sum[] = { own[0], own[1], own[2] };

		const auto take = [&](Planes other) HWY_ATTR {
			const Words luma = hn::Sub(load(other[0] + i), own[0]);
			const Words red = hn::Sub(load(other[1] + i), own[1]);
			const Words blue = hn::Sub(load(other[2] + i), own[2]);
			const Words room = excess(excess(excess(load(reaches[0] + i), hn::Abs(luma)), hn::Abs(red)),
						  hn::Abs(blue));
			const Words weight = hn::Mul(room, load(reaches[1] + i));

			sum[0] = hn::Add(sum[0], mulQ15(luma, weight));
			sum[1] = hn::Add(sum[1], mulQ15(red, weight));
			sum[2] = hn::Add(sum[2], mulQ15(blue, weight));
		};
		take(before);
		take(after);

		store(sum[0], out[0] + i);
		store(sum[1], out[1] + i);
		store(sum[2], out[2] + i);
	}
}

void widenRow(Planes in, int colourless, size_t blocks, Planes out)
{
	const int span = std::max(2 * colourless, 1);
	const int start = colourless ? colourless : -kWhite;

	for (size_t i = 0; i < blocks; i += kWords) {
		const Words above = clamp(hn::SaturatedSub(load(in[0] + i), splat(start)), splat(0), splat(span));
		const Words saturation = hn::Mul(above, splat(INT16_MAX / span));

		for (size_t plane = 0; plane < kNoisePlane; plane++) {
			const Words here = load(in[plane] + i);
			const auto beside = [&](const int16_t *other) HWY_ATTR {
				const Words value = towards(here, load(other), splat(32768 / 4));
				return plane ? mulQ15(value, saturation) : value;
			};
			storeInTurn(beside(in[plane] + i - 1), beside(in[plane] + i + 1), out[plane] + 2 * i);
		}

		const Words noise = load(in[kNoisePlane] + i);
		storeInTurn(noise, noise, out[kNoisePlane] + 2 * i);
	}
}

/* Luma goes only half of the way, which leaves some texture. */
HWY_INLINE Words lumaPull(Words guide, Words luma, Words reach)
{
	return mulQ15(fadeOut(hn::SaturatedSub(guide, luma), reach), splat(32768 / 2));
}

/* The guide lies between two of its rows. Each colour has that many planes, which share one change of colour. */
template<size_t Count>
HWY_INLINE void drawColours(Planes in, Planes own, Planes other, int share, const CoarseSetup &setup, size_t cells,
			    Planes out)
{
	const Words chroma = splat(setup.chroma);
	const Words luma = splat(setup.luma);

	for (size_t i = 0; i < cells; i += kWords) {
		const auto guide = [&](size_t plane) HWY_ATTR {
			return towards(load(own[plane] + i), load(other[plane] + i), splat(share));
		};

		Words green[Count];
		Words red[Count];
		Words blue[Count];
		for (size_t plane = 0; plane < Count; plane++) {
			green[plane] = load(in[Count + plane] + i);
			red[plane] = hn::SaturatedSub(load(in[plane] + i), green[plane]);
			blue[plane] = hn::SaturatedSub(load(in[2 * Count + plane] + i), green[plane]);
		}

		const Words noise = load(own[kNoisePlane] + i);
		const auto pull = [&](size_t plane, const Words *values) HWY_ATTR {
			const Words mean =
				Count == 1 ? values[0]
					   : mulQ15(hn::SaturatedAdd(values[0], values[Count - 1]), splat(32768 / 2));
			return fadeOut(hn::SaturatedSub(guide(plane), mean), mulQ15(noise, chroma));
		};
		const Words redPull = pull(1, red);
		const Words bluePull = pull(2, blue);
		const Words brightening = lumaOf(splat(0), redPull, bluePull);
		const Words lumaGuide = guide(0);
		const Words lumaReach = mulQ15(noise, luma);

		for (size_t plane = 0; plane < Count; plane++) {
			const Words lift =
				lumaPull(lumaGuide, lumaOf(green[plane], red[plane], blue[plane]), lumaReach);
			const Words drawn = hn::SaturatedAdd(green[plane], hn::Sub(lift, brightening));
			store(hn::SaturatedAdd(drawn, hn::SaturatedAdd(red[plane], redPull)), out[plane] + i);
			store(drawn, out[Count + plane] + i);
			store(hn::SaturatedAdd(drawn, hn::SaturatedAdd(blue[plane], bluePull)),
			      out[2 * Count + plane] + i);
		}
	}
}

void drawPixels(Planes in, Planes own, Planes other, int share, const CoarseSetup &setup, size_t cells, Planes out)
{
	drawColours<2>(in, own, other, share, setup, cells, out);
}

void drawCells(Planes in, Planes own, Planes other, int share, const CoarseSetup &setup, size_t cells, Planes out)
{
	drawColours<1>(in, own, other, share, setup, cells, out);
}

void drawGrey(Planes in, Planes own, Planes other, int share, int luma, size_t cells, Planes out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words guide =
			hn::Add(towards(load(own[0] + i), load(other[0] + i), splat(share)), splat(kPedestal));
		const Words reach = mulQ15(load(own[kNoisePlane] + i), splat(luma));
		for (size_t parity = 0; parity < 2; parity++) {
			const Words level = load(in[parity] + i);
			store(hn::Add(level, lumaPull(guide, level, reach)), out[parity] + i);
		}
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(medianRow);
HWY_EXPORT(separateRow);
HWY_EXPORT(reachRow);
HWY_EXPORT(smoothBlocks);
HWY_EXPORT(widenRow);
HWY_EXPORT(drawPixels);
HWY_EXPORT(drawCells);
HWY_EXPORT(drawGrey);

constexpr unsigned int kGuidePlanes = 4;
/* Three blocks, and then three of those threes, span 36 pixels across and 72 down. */
constexpr int kFarSpacing = 3;
constexpr float kNearDeviations = 3.0F;
constexpr float kFarDeviations = 2.4F;
/* Below this share of the noise in the dark, colour tells more about errors of the black level than about the scene. */
constexpr double kColourlessDeviations = 0.04;

Line<int16_t> shiftedBy(Line<int16_t> planes, int blocks)
{
	return { planes.data + blocks, planes.pitch };
}

} /* namespace */

CoarseSetup::CoarseSetup(const Window &window)
	: shading(window, { kBlockWidth / 2, kBlockHeight / 2 })
{
}

void CoarseSetup::update(const History &history, const Params &params)
{
	const auto meanOf = [&](NoiseLevel MosaicNoise::*range) {
		const auto [red, green, blue] = history.step().noise;
		return NoiseLevel{ ((red.*range).shot + 2 * (green.*range).shot + (blue.*range).shot) / 4,
				   ((red.*range).floor + 2 * (green.*range).floor + (blue.*range).floor) / 4 };
	};

	shading.update(params.shading);
	noise = { meanOf(&MosaicNoise::below), history.step().noise[kGreen].knee, meanOf(&MosaicNoise::above) };
	chroma = reachFactor(params.coarse.chroma);
	luma = reachFactor(params.coarse.luma);
	colourless = rounded(limited(kColourlessDeviations * std::sqrt(noise.below.floor), 0, kPedestal));
}

CoarseGuide::Blocks::Blocks(HistoryReader &reader, const CoarseSetup &setup)
	: Stage(reader.history().window().blocks, kGuidePlanes, 3), reader_(reader), setup_(setup)
{
}

void CoarseGuide::Blocks::compute(int y, Line<int16_t> out)
{
	const Line<int16_t> blocks = reader_.blocks(y);
	const History &history = reader_.history();
	const Cfa cfa = history.window().format.cfa;

	for (unsigned int colour = 0; colour < 3; colour++) {
		HWY_DYNAMIC_DISPATCH(medianRow)(blocks[colour], size().width, out[colour]);
		/* A block at an end is its own neighbour, and so its own median. */
		if (const size_t last = size().width - 1; last > 1) {
			out[colour][0] = out[colour][1];
			out[colour][last] = out[colour][last - 1];
		}

		/* The colour's place in a cell. Red's is in the order's bits, and blue lies opposite. */
		const unsigned int place = static_cast<unsigned int>(cfa) ^ (colour == 2 ? 3 : colour);
		if (setup_.shading.enabled())
			setup_.shading.apply(out[colour], 2 * y + static_cast<int>(place >> 1 & 1), place & 1,
					     history.step().ceiling, out[colour]);
	}

	HWY_DYNAMIC_DISPATCH(separateRow)(out, blocks[History::kWeight], setup_.noise, size().width, out);
}

CoarseGuide::Smooth::Smooth(Stage<int16_t> &source, int spacing, float deviations)
	: Stage(source.shape(), kGuidePlanes, spacing == kFarSpacing ? 1 : 2 * kFarSpacing + 1), source_(source),
	  spacing_(spacing), deviations_(deviations), scratch_(2, 3, source.size().width)
{
}

void CoarseGuide::Smooth::compute(int y, Line<int16_t> out)
{
	const size_t blocks = size().width;
	const Line<int16_t> above = source_.held(y - spacing_);
	const Line<int16_t> here = source_.held(y);
	const Line<int16_t> below = source_.held(y + spacing_);
	const Line<int16_t> reaches = scratch_[0];
	const Line<int16_t> down = scratch_[1];

	HWY_DYNAMIC_DISPATCH(reachRow)(here[3], deviations_, blocks, reaches);
	HWY_DYNAMIC_DISPATCH(smoothBlocks)(above, here, below, reaches, blocks, down);
	for (size_t plane = 0; plane < 3; plane++)
		repeatEnds(down[plane], blocks, spacing_);

	HWY_DYNAMIC_DISPATCH(smoothBlocks)(shiftedBy(down, -spacing_), down, shiftedBy(down, spacing_), reaches, blocks,
					   out);
	for (size_t plane = 0; plane < 3; plane++)
		repeatEnds(out[plane], blocks, 1);
	std::copy_n(here[3], blocks, out[3]);
}

CoarseGuide::CoarseGuide(HistoryReader &reader, const CoarseSetup &setup)
	: Stage(reader.history().window().blockCells, kGuidePlanes, 3), setup_(setup), blocks_(reader, setup),
	  near_(blocks_, 1, kNearDeviations), far_(near_, kFarSpacing, kFarDeviations)
{
}

void CoarseGuide::compute(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(widenRow)(far_.row(y), setup_.colourless, far_.size().width, out);
}

Coarse::Coarse(Stage<int16_t> &linear, unsigned int planes, CoarseGuide &guide, const CoarseSetup &setup)
	: Stage(linear.shape(), planes, 1), linear_(linear), guide_(guide), setup_(setup)
{
}

void Coarse::compute(int y, Line<int16_t> out)
{
	/* The row's middle lies this many half rows below its block's. */
	const int rows = planes() == 3 ? kBlockHeight / 2 : kBlockHeight;
	const int below = 2 * (y % rows) + 1 - rows;
	const int share = std::abs(below) * 32768 / (2 * rows);

	const Line<int16_t> other = guide_.held(y / rows + (below < 0 ? -1 : 1));
	const Line<int16_t> own = guide_.row(y / rows);
	const Line<int16_t> in = linear_.row(y);

	if (planes() == 2)
		HWY_DYNAMIC_DISPATCH(drawGrey)(in, own, other, share, setup_.luma, size().width, out);
	else if (planes() == 3)
		HWY_DYNAMIC_DISPATCH(drawCells)(in, own, other, share, setup_, size().width, out);
	else
		HWY_DYNAMIC_DISPATCH(drawPixels)(in, own, other, share, setup_, size().width, out);
}

} /* namespace parcam::isp */
#endif
