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

void smoothRow(const std::array<SmoothingRow, 2> planes, size_t cells, Line<int16_t> out)
{
	for (size_t i = 0; i < cells; i += kWords) {
		store(smoothed(planes[0], i), out[0] + i);
		store(smoothed(planes[1], i), out[1] + i);
	}
}

void denoiseReachRow(Line<int16_t> means, const std::array<MosaicNoise, 3> noise, int factor, size_t blocks,
		     Line<int16_t> out)
{
	for (size_t colour = 0; colour < noise.size(); colour++) {
		for (size_t i = 0; i < blocks; i += kWords) {
			const Words deviation = remainingNoise(excess(load(means[colour] + i), splat(kPedestal)),
							       load(means[History::kWeight] + i), noise[colour]);
			const Words reach = mulQ15(deviation, splat(factor));
			storeInTurn(reach, reach, out[colour] + 2 * i);
		}
	}
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(smoothRow);
HWY_EXPORT(denoiseReachRow);

} /* namespace */

void DenoiseSetup::update(float deviations)
{
	/* Across an edge, the neighbours' mean differs by half of it. */
	constexpr double kShare = 0.65;
	factor = reachFactor(deviations * kShare);
}

Denoise::Reaches::Reaches(HistoryReader &reader, const DenoiseSetup &setup)
	: Stage(reader.history().window().blockCells, 3, 2), reader_(reader), setup_(setup)
{
}

void Denoise::Reaches::compute(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(denoiseReachRow)(reader_.blocks(y), reader_.history().step().noise, setup_.factor,
					      size().width / 2, out);
}

Denoise::FirstAxis::FirstAxis(Stage<int16_t> &mosaic, Denoise &pass)
	: MosaicStage(mosaic.shape(), 5), mosaic_(mosaic), pass_(pass)
{
}

void Denoise::FirstAxis::fill(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(smoothRow)(pass_.along(Axis::First, mosaic_, y), size().width, out);
}

Denoise::Denoise(Stage<int16_t> &mosaic, HistoryReader &reader, const DenoiseSetup &setup)
	: MosaicStage(mosaic.shape(), 5), cfa_(reader.history().window().format.cfa), reaches_(reader, setup),
	  firstAxis_(mosaic, *this)
{
}

/* The neighbours are the nearest samples of the same colour. Green's axes are the diagonals. */
std::array<SmoothingRow, 2> Denoise::along(Axis axis, Stage<int16_t> &source, int y)
{
	const bool first = axis == Axis::First;
	const int step = cfa_ == Cfa::Mono ? 1 : 2;

	std::array<SmoothingRow, 2> planes;
	for (unsigned int parity = 0; parity < 2; parity++) {
		const bool diagonal = cfa_ != Cfa::Mono && filterAt(cfa_, parity, y) == kGreen;
		const int dx = diagonal ? (first ? 1 : -1) : (first ? step : 0);
		const int dy = diagonal ? 1 : (first ? 0 : step);

		planes[parity].before = beside(source.row(y - dy), parity, -dx);
		planes[parity].samples = source.row(y)[parity];
		planes[parity].after = beside(source.row(y + dy), parity, dx);
	}

	const Line<int16_t> reaches = reaches_.row(y / kBlockHeight);
	for (unsigned int parity = 0; parity < 2; parity++)
		planes[parity].reach = reaches[blockColourAt(cfa_, parity, y)];
	return planes;
}

void Denoise::fill(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(smoothRow)(secondAxis(y), size().width, out);
}

} /* namespace parcam::isp */
#endif
