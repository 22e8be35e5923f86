/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averages each sample with those neighbours that differ from it by no more than noise */

#include "denoise.h"

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "denoise.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

/* Eight differences of half this still add up in 16 bits. */
constexpr int kMaxReach = kWhite / 2 - 4;

/*
 * Sums fadeOut() of each difference, in fewer steps: that is twice the difference held to half the reach, less the
 * difference held to the whole. The sums may wrap round on the way, but not in the end.
 */
void smoothRow(const int16_t *samples, const std::array<const int16_t *, 8> neighbours, const int16_t *noise,
	       int factor, size_t cells, int16_t *out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words sample = load(samples + i);
		const Words half = hn::Min(mulQ15(load(noise + i), splat(factor / 2)), splat(kMaxReach / 2));
		const Words innerLow = hn::Sub(sample, half);
		const Words innerHigh = hn::Add(sample, half);
		const Words outerLow = hn::Sub(innerLow, half);
		const Words outerHigh = hn::Add(innerHigh, half);

		Words inner = splat(0);
		Words outer = hn::ShiftLeft<3>(sample);
#pragma GCC unroll 8
		for (const int16_t *neighbour : neighbours) {
			const Words held = clamp(load(neighbour + i), outerLow, outerHigh);
			outer = hn::Add(outer, held);
			inner = hn::Add(inner, clamp(held, innerLow, innerHigh));
		}

		const Words pull = hn::Sub(hn::Add(inner, inner), outer);
		store(hn::Add(sample, mulQ15(pull, splat(32768 / 9))), out + i);
	}
}

void remainingRow(const int16_t *means, const int16_t *weights, const NoiseLevel noise, size_t blocks, int16_t *out)
{
	for (size_t i = 0; i < blocks; i += kWords) {
		const Words deviation =
			remainingNoise(excess(load(means + i), splat(kPedestal)), load(weights + i), noise);
		storeInTurn(deviation, deviation, out + 2 * i);
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(smoothRow);
HWY_EXPORT(remainingRow);

struct Offset {
	int x;
	int y;
};

/* The eight nearest samples of the same colour, the nearest four first. */
using Ring = std::array<Offset, 8>;

constexpr Ring kMonoRing{ { { -1, 0 }, { 1, 0 }, { 0, -1 }, { 0, 1 }, { -1, -1 }, { 1, -1 }, { -1, 1 }, { 1, 1 } } };
constexpr Ring kGreenRing{ { { -1, -1 }, { 1, -1 }, { -1, 1 }, { 1, 1 }, { -2, 0 }, { 2, 0 }, { 0, -2 }, { 0, 2 } } };
constexpr Ring kRedOrBlueRing{
	{ { -2, 0 }, { 2, 0 }, { 0, -2 }, { 0, 2 }, { -2, -2 }, { 2, -2 }, { -2, 2 }, { 2, 2 } }
};

const Ring &ringAt(Cfa cfa, unsigned int x, unsigned int y)
{
	if (cfa == Cfa::Mono)
		return kMonoRing;
	return filterAt(cfa, x, y) == kGreen ? kGreenRing : kRedOrBlueRing;
}

} /* namespace */

RemainingNoise::RemainingNoise(HistoryReader &reader)
	: Stage(reader.history().window().blockCells, 3, 2), reader_(reader)
{
}

void RemainingNoise::compute(int y, Line<int16_t> out)
{
	const Line<int16_t> blocks = reader_.blocks(y);
	for (size_t colour = 0; colour < planes(); colour++)
		HWY_DYNAMIC_DISPATCH(remainingRow)(blocks[colour], blocks[History::kWeight],
						   reader_.history().step().noise[colour], size().width / 2, out[colour]);
}

Denoise::Denoise(Stage<int16_t> &mosaic, RemainingNoise &noise, const DenoiseSetup &setup)
	: MosaicStage(mosaic.shape(), 5), mosaic_(mosaic), noise_(noise), setup_(setup)
{
}

void Denoise::fill(int y, Line<int16_t> out)
{
	const Cfa cfa = noise_.cfa();
	const auto rows = mosaic_.around<2>(y);
	const Line<int16_t> noise = noise_.row(y / kBlockSide);

	for (unsigned int parity = 0; parity < 2; parity++) {
		std::array<const int16_t *, 8> neighbours;
		std::ranges::transform(ringAt(cfa, parity, y), neighbours.begin(),
				       [&](Offset offset) { return beside(rows[2 + offset.y], parity, offset.x); });
		HWY_DYNAMIC_DISPATCH(smoothRow)(rows[2][parity], neighbours, noise[blockColourAt(cfa, parity, y)],
						setup_.factor, size().width, out[parity]);
	}
}

} /* namespace parcam::isp */
#endif
