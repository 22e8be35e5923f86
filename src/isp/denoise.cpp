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

void smoothRow(const int16_t *samples, const int16_t *before, const int16_t *after, const int16_t *noise, int factor,
	       size_t cells, int16_t *out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words sample = load(samples + i);
		const Words reach = mulQ15(load(noise + i), splat(factor));
		const Words pull = fadeOut(hn::Sub(average(load(before + i), load(after + i)), sample), reach);
		store(hn::Add(sample, mulQ15(pull, splat(32768 * 2 / 3))), out + i);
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

/* To the nearest sample of the same colour. Green's axes are the diagonals. */
Offset axisAt(Cfa cfa, unsigned int x, unsigned int y, Denoise::Axis axis)
{
	const bool first = axis == Denoise::Axis::First;
	if (cfa != Cfa::Mono && filterAt(cfa, x, y) == kGreen)
		return { first ? 1 : -1, 1 };

	const int step = cfa == Cfa::Mono ? 1 : 2;
	return first ? Offset{ step, 0 } : Offset{ 0, step };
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
						   reader_.history().step().noise[colour], size().width / 2,
						   out[colour]);
}

void DenoiseSetup::update(float deviations)
{
	/* Across an edge, the neighbours' mean differs by half of it. The first axis leaves the second less noise. */
	constexpr double kFirstShare = 0.65;
	constexpr double kSecondShare = 0.6;
	factors = { reachFactor(deviations * kFirstShare), reachFactor(deviations * kSecondShare) };
}

Denoise::Denoise(Stage<int16_t> &mosaic, RemainingNoise &noise, const DenoiseSetup &setup, Axis axis)
	: MosaicStage(mosaic.shape(), 5), mosaic_(mosaic), noise_(noise), setup_(setup), axis_(axis)
{
}

void Denoise::fill(int y, Line<int16_t> out)
{
	const Cfa cfa = noise_.cfa();
	const Line<int16_t> noise = noise_.row(y / kBlockHeight);

	for (unsigned int parity = 0; parity < 2; parity++) {
		const auto [dx, dy] = axisAt(cfa, parity, y, axis_);
		const int16_t *before = beside(mosaic_.row(y - dy), parity, -dx);
		const int16_t *after = beside(mosaic_.row(y + dy), parity, dx);
		HWY_DYNAMIC_DISPATCH(smoothRow)(mosaic_.row(y)[parity], before, after,
						noise[blockColourAt(cfa, parity, y)],
						setup_.factors[static_cast<size_t>(axis_)], size().width, out[parity]);
	}
}

} /* namespace parcam::isp */
#endif
