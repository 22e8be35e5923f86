/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Averages each sample with its past, where nothing has moved */

#include "temporal.h"

#include <numeric>

#include "targets.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "temporal.cpp"
#include <hwy/foreach_target.h>

#include "simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace parcam::isp::HWY_NAMESPACE {
namespace {

using BlockRow = Line<int16_t>;

/* For red, each green and blue, the planes that have it in a row of blocks. */
using ColourPlanes = std::array<std::array<const int16_t *, kBlockHeight / 2>, 4>;

void meanRow(const ColourPlanes planes, size_t blocks, BlockRow out)
{
	for (size_t i = 0; i < blocks; i += kWords) {
		/* Averages round up, so the last step rounds down. */
		const auto means = [&](size_t colour) HWY_ATTR {
			const auto down = [&](size_t at) HWY_ATTR {
				const auto &rows = planes[colour];
				return average(average(load(rows[0] + at), load(rows[1] + at)),
					       average(load(rows[2] + at), load(rows[3] + at)));
			};
			const Words first = down(2 * i);
			const Words second = down(2 * i + kWords);
			return shiftRightUnsigned<1>(
				hn::Add(hn::ConcatEven(kI16, second, first), hn::ConcatOdd(kI16, second, first)));
		};
		store(means(0), out[0] + i);
		store(average(means(1), means(2)), out[1] + i);
		store(means(3), out[2] + i);
	}
}

/* An earlier level, as this frame's exposure and gains would show it. */
HWY_INLINE Words grown(Words level, int growth, int ceiling)
{
	const Words light = hn::Sub(level, splat(kPedestal));
	return clamp(hn::SaturatedAdd(level, mulQ15(hn::SaturatedAdd(light, light), splat(growth))), splat(0),
		     splat(ceiling));
}

void changeRow(BlockRow means, BlockRow earlier, const History::Step step, size_t blocks, BlockRow out)
{
	/* Nine of the sums below still fit a word. */
	constexpr float kMostChange = 1900;
	constexpr int kHalf = 32768 / 2;
	constexpr int kRootHalf = 23170;

	for (size_t i = 0; i < blocks; i += kWords) {
		/* A short history has noise of its own. */
		const Words trust =
			hn::Sub(splat(INT16_MAX), mulQ15(load(earlier[History::kWeight] + i), splat(32768 / 5)));

		const auto change = [&](size_t colour, float samples) HWY_ATTR {
			const Words now = load(means[colour] + i);
			const Words before = grown(load(earlier[colour] + i), step.growth[colour], step.ceiling);
			const float scale = 1 / (samples * Temporal::kDeviation * Temporal::kDeviation);
			const MosaicNoise noise = step.noise[colour] * scale;

			const auto measure = [&](Floats difference, Floats light) HWY_ATTR {
				return hn::Clamp(quickDivide(difference, quickRoot(varianceAt(light, noise))),
						 splatFloat(-kMostChange), splatFloat(kMostChange));
			};
			return mulQ15(
				inFloats(measure, hn::Sub(now, before), excess(average(now, before), splat(kPedestal))),
				trust);
		};

		const Words red = change(0, 8);
		const Words green = mulQ15(change(1, 16), splat(kRootHalf));
		const Words blue = change(2, 8);
		const Words magenta = mulQ15(hn::Add(red, blue), splat(kHalf));
		store(hn::Add(magenta, green), out[0] + i);
		store(hn::Sub(magenta, green), out[1] + i);
		store(mulQ15(hn::Sub(red, blue), splat(kRootHalf)), out[2] + i);
	}
}

/* The fourth sum is of the changes in brightness without their signs. */
void sumDown(const std::array<BlockRow, 3> changes, size_t blocks, BlockRow out)
{
	for (size_t i = 0; i < blocks; i += kWords) {
		const auto at = [&](size_t row, size_t plane) HWY_ATTR { return load(changes[row][plane] + i); };
		for (size_t plane = 0; plane < 3; plane++)
			store(hn::Add(hn::Add(at(0, plane), at(1, plane)), at(2, plane)), out[plane] + i);
		store(hn::Add(hn::Add(hn::Abs(at(0, 0)), hn::Abs(at(1, 0))), hn::Abs(at(2, 0))), out[3] + i);
	}
}

/*
 * From 0 to 1 in Q15. A sum of nine blocks shows a faint wide change, and has
 * three times the noise of one. Without their signs they show moving texture,
 * and average 0.8 deviations at rest. A block alone shows a small object.
 */
HWY_INLINE Words motionAt(BlockRow sums, Words own, size_t i)
{
	constexpr int kOne = Temporal::kDeviation;
	constexpr int kCertain = 4 * kOne;

	const auto nine = [&](size_t plane) HWY_ATTR {
		return hn::Abs(
			hn::Add(hn::Add(load(sums[plane] + i - 1), load(sums[plane] + i)), load(sums[plane] + i + 1)));
	};
	const Words wide = hn::Max(excess(nine(0), splat(3 * kOne * 25 / 10)),
				   excess(hn::Max(nine(1), nine(2)), splat(3 * kOne * 27 / 10)));
	const Words texture = excess(nine(3), splat(9 * kOne * 13 / 10));
	const Words small = hn::Mul(excess(hn::Abs(own), splat(4 * kOne)), splat(3));

	/* Noise often passes a threshold by a little. The square keeps such blocks from twinkling. */
	const Words evidence =
		hn::Mul(hn::Min(hn::Max(wide, hn::Max(texture, small)), splat(kCertain)), splat(INT16_MAX / kCertain));
	return mulQ15(evidence, evidence);
}

/* Gives the blocks their new means and weights, and their cells the history's share and reach. */
void weighRow(BlockRow sums, const int16_t *changes, BlockRow means, BlockRow earlier, const History::Step step,
	      size_t blocks, BlockRow out, Line<int16_t> cells)
{
	/* A sample that differs by half of this from its past starts to be believed, whatever its block does. */
	constexpr float kReachDeviations = 8;
	const MosaicNoise noisiest =
		std::ranges::max(step.noise, {}, [](const MosaicNoise &noise) { return noise.below.floor; });

	/* At rest the weights go 1, 1/2, 1/3 and so on, which makes a plain mean. */
	const auto next = [](Floats weight) HWY_ATTR {
		return quickDivide(hn::Mul(weight, splatFloat(32768)), hn::Add(weight, splatFloat(32768)));
	};
	const auto reach = [&](Floats light) HWY_ATTR {
		return hn::Min(hn::Mul(quickRoot(varianceAt(light, noisiest)), splatFloat(kReachDeviations)),
			       splatFloat(INT16_MAX));
	};

	for (size_t i = 0; i < blocks; i += kWords) {
		const Words green = load(means[kGreen] + i);
		const Words atRest =
			hn::Max(inFloats(next, load(earlier[History::kWeight] + i)), splat(step.leastWeight));
		const Words stillness = hn::Sub(splat(INT16_MAX), motionAt(sums, load(changes + i), i));

		/* A blown block has no noise, and its past would take a tint from a change of gains. */
		const Words kept = hn::IfThenElseZero(hn::Lt(green, splat(step.ceiling)),
						      mulQ15(hn::Sub(splat(INT16_MAX), atRest), stillness));
		store(hn::Sub(splat(INT16_MAX), kept), out[History::kWeight] + i);

		Words brightest = splat(0);
		for (size_t colour = 0; colour < 3; colour++) {
			const Words now = load(means[colour] + i);
			const Words before = grown(load(earlier[colour] + i), step.growth[colour], step.ceiling);
			const Words mean = hn::Add(now, mulQ15(hn::Sub(before, now), kept));
			store(mean, out[colour] + i);
			brightest = hn::Max(brightest, mean);
		}

		const Words limit = inFloats(reach, excess(brightest, splat(kPedestal)));
		storeInTurn(kept, kept, cells[0] + 2 * i);
		storeInTurn(limit, limit, cells[1] + 2 * i);
	}
}

template<bool Grows>
HWY_INLINE void merge(Line<int16_t> samples, Line<int16_t> blend, std::array<int, 2> growths, int ceiling, size_t cells,
		      Line<int16_t> history)
{
	for (size_t i = 0; i < cells; i += kWords) {
		const Words kept = load(blend[0] + i);
		const Words reach = load(blend[1] + i);

		for (size_t parity = 0; parity < 2; parity++) {
			/* The next row of blocks can arrive from memory meanwhile. */
			__builtin_prefetch(history[2 * kBlockHeight + parity] + i, 1, 2);

			const Words now = load(samples[parity] + i);
			const Words before = load(history[parity] + i);
			const Words pull =
				fadeOut(hn::Sub(Grows ? grown(before, growths[parity], ceiling) : before, now), reach);
			store(hn::Add(now, mulQ15(pull, kept)), history[parity] + i);
		}
	}
}

void mergeRow(Line<int16_t> samples, Line<int16_t> blend, std::array<int, 2> growths, int ceiling, size_t cells,
	      Line<int16_t> history)
{
	if (growths[0] || growths[1])
		merge<true>(samples, blend, growths, ceiling, cells, history);
	else
		merge<false>(samples, blend, growths, ceiling, cells, history);
}

} /* namespace */
} /* namespace parcam::isp::HWY_NAMESPACE */
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace parcam::isp {

namespace {

HWY_EXPORT(meanRow);
HWY_EXPORT(changeRow);
HWY_EXPORT(sumDown);
HWY_EXPORT(weighRow);
HWY_EXPORT(mergeRow);

} /* namespace */

Temporal::Means::Means(Stage<int16_t> &mosaic, const Window &window)
	: Stage(window.blocks, 3, 3), mosaic_(mosaic), cfa_(window.format.cfa)
{
}

void Temporal::Means::compute(int y, Line<int16_t> out)
{
	std::array<std::array<const int16_t *, kBlockHeight / 2>, 4> planes{};

	for (int row = 0; row < kBlockHeight; row++) {
		const Line<int16_t> line = mosaic_.row(kBlockHeight * y + row);
		for (unsigned int parity = 0; parity < 2; parity++) {
			const size_t colour = blockColourAt(cfa_, parity, row);
			const size_t pair = colour == kGreen ? 1 + parity : colour / 2 * 3;
			planes[pair][row / 2] = line[parity];
		}
	}

	HWY_DYNAMIC_DISPATCH(meanRow)(planes, size().width, out);
}

Temporal::Changes::Changes(Means &means, const History &history)
	: Stage(means.shape(), 3, 3), means_(means), history_(history)
{
}

void Temporal::Changes::compute(int y, Line<int16_t> out)
{
	HWY_DYNAMIC_DISPATCH(changeRow)(means_.row(y), history_.earlierBlocks(y), history_.step(), size().width, out);
}

Temporal::Temporal(Stage<int16_t> &mosaic, const History &history)
	: mosaic_(mosaic), history_(history), means_(mosaic, history.window()), changes_(means_, history),
	  sums_(1, 4, means_.size().width), cells_(1, 2, mosaic.size().width)
{
}

bool Temporal::seesCut()
{
	constexpr unsigned int kRows = 8;
	/* The sum of a run has four times the noise of a block, and counts from three times that. */
	constexpr unsigned int kRun = 16;
	constexpr int kChanged = 3 * 4 * kDeviation;

	const auto [width, height] = changes_.size();
	int votes = 0;

	for (unsigned int i = 0; i < kRows; i++) {
		const Line<int16_t> row = changes_.row(static_cast<int>((2 * i + 1) * height / (2 * kRows)));
		for (size_t x = 0; x + kRun <= width; x += kRun) {
			const auto changed = [&](size_t plane) {
				return std::abs(std::accumulate(row[plane] + x, row[plane] + x + kRun, 0)) > kChanged;
			};
			votes += changed(0) || changed(1) || changed(2) ? 1 : -1;
		}
	}

	return votes > 0;
}

void Temporal::replace(int y)
{
	const Line<int16_t> means = means_.row(y);
	for (size_t colour = 0; colour < 3; colour++)
		std::copy_n(means[colour], means_.size().width, history_.blocks(y)[colour]);
	std::fill_n(history_.blocks(y)[History::kWeight], means_.size().width, INT16_MAX);
}

void Temporal::weigh(int y)
{
	const size_t blocks = means_.size().width;
	const std::array changes{ changes_.held(y - 1), changes_.held(y), changes_.held(y + 1) };

	HWY_DYNAMIC_DISPATCH(sumDown)(changes, blocks, sums_[0]);
	for (size_t plane = 0; plane < 4; plane++)
		repeatEnds(sums_[0][plane], blocks, 1);

	HWY_DYNAMIC_DISPATCH(weighRow)(sums_[0], changes[1][0], means_.row(y), history_.earlierBlocks(y),
				       history_.step(), blocks, history_.blocks(y), cells_[0]);
}

void Temporal::update(int y)
{
	const History::Step &step = history_.step();
	const Cfa cfa = history_.window().format.cfa;
	const auto [cells, rows] = mosaic_.size();

	if (step.fresh)
		replace(y);
	else
		weigh(y);
	for (size_t colour = 0; colour < 3; colour++)
		repeatEnds(history_.blocks(y)[colour], means_.size().width, 1);

	for (int row = kBlockHeight * y; row < std::min(kBlockHeight * (y + 1), static_cast<int>(rows)); row++) {
		const Line<int16_t> in = mosaic_.row(row);
		const Line<int16_t> kept = history_.mosaic(row);
		const auto growth = [&](unsigned int x) { return step.growth[blockColourAt(cfa, x, row)]; };

		for (size_t parity = 0; step.fresh && parity < 2; parity++)
			std::copy_n(in[parity], cells, kept[parity]);
		if (!step.fresh)
			HWY_DYNAMIC_DISPATCH(mergeRow)(in, cells_[0], { growth(0), growth(1) }, step.ceiling, cells,
						       kept);
		mirrorLine(kept, cells, MosaicStage::kMirrored);
	}
}

HistoryReader::HistoryReader(const History &history)
	: Stage(history.window().mosaic, 2, 8), history_(history)
{
}

void HistoryReader::updateOnDemand(Temporal &temporal)
{
	temporal_ = &temporal;
	nextBlocks_ = 0;
}

void HistoryReader::finish()
{
	blocks(static_cast<int>(history_.window().blocks.size.height) - 1);
	temporal_ = nullptr;
}

Line<int16_t> HistoryReader::blocks(int y)
{
	while (temporal_ && nextBlocks_ <= y)
		temporal_->update(nextBlocks_++);
	return history_.blocks(y);
}

Line<int16_t> HistoryReader::produce(int y, [[maybe_unused]] Line<int16_t> own)
{
	blocks(y / kBlockHeight);
	return history_.mosaic(y);
}

} /* namespace parcam::isp */
#endif
