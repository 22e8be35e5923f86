/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells the column amplifiers' offsets from the scene */

#include "ipa/algorithms/column_learner.h"

#include <algorithm>
#include <functional>

namespace parcam::ipa {

namespace {

constexpr unsigned int kMemoryFrames = 64;
constexpr double kBlackMemoryFrames = 1024;
constexpr unsigned int kFramesPerSolution = 4;
/* A pattern that is stronger than this many times the read noise is the scene's. */
constexpr double kMostSpread = 4.0;
/* So is a step of this many deviations of all steps. */
constexpr float kEdgeDeviations = 4.0F;
/* And it may always have lines of this contrast, so that little is learnt in good light, where little shows. */
constexpr float kFaintContrast = 0.005F;
/* Hot pixels spoil a few columns. If fewer than this are black, light or a fault has reached the black rows. */
constexpr double kLeastBlackShare = 0.9;
/* Keeps what changes over more than about 50 columns for the scene's. */
constexpr float kLeastVariance = 0.015F;

/* Of some of the values, which is enough for a scale. */
template<typename Item, typename Value>
float roughMedian(const std::vector<Item> &items, Value value)
{
	std::array<float, 512> few;
	const size_t step = (items.size() / few.size() + 1) | 1;
	size_t taken = 0;
	for (size_t i = 0; i < items.size(); i += step)
		few[taken++] = std::invoke(value, items[i]);

	std::nth_element(few.begin(), few.begin() + taken / 2, few.begin() + taken);
	return few[taken / 2];
}

/* The standard deviation of values about zero, which outliers do not move. */
template<typename Item, typename Value>
float robustDeviation(const std::vector<Item> &items, Value value)
{
	constexpr float kMedianInDeviations = 0.6745F;
	return roughMedian(items, [&](Item item) { return std::abs(std::invoke(value, item)); }) / kMedianInDeviations;
}

/* With no branches, which noise would make unpredictable. */
template<size_t Count>
void sortFew(std::array<float, Count> &values)
{
#pragma GCC unroll 8
	for (size_t round = 0; round < Count; round++) {
#pragma GCC unroll 8
		for (size_t i = round % 2; i < Count - 1; i += 2) {
			const float least = std::min(values[i], values[i + 1]);
			values[i + 1] = std::max(values[i + 1], values[i]);
			values[i] = least;
		}
	}
}

} /* namespace */

void ColumnLearner::reset(std::span<const double> known)
{
	known_.assign(known.begin(), known.end());
	offsets_ = expected_ = known_;
	blackMeans_.assign(known.size(), 0.0F);
	blackWeight_ = blackSpread_ = spread_ = 0.0;
	columns_.assign(known.size(), {});
	frames_ = 0;
}

void ColumnLearner::learn(const isp::Statistics &statistics, const Frame &frame)
{
	if (statistics.profileColumns != known_.size() || known_.size() > isp::Statistics::kMaxProfileColumns)
		return;

	if (frame.blackColumns.size() == known_.size())
		averageBlack(frame);
	average(statistics, frame);

	if (frames_ < kFramesPerSolution || frames_ % kFramesPerSolution == 0) {
		solveBlack();
		measureSteps();
		solve(kMostSpread * frame.readNoise / frame.gain);
	}
}

void ColumnLearner::averageBlack(const Frame &frame)
{
	const auto limit = static_cast<float>(kEdgeDeviations * kMostSpread * frame.readNoise);
	double sum = 0.0;
	size_t count = 0;
	for (size_t x = 0; x < known_.size(); x++) {
		if (std::abs(frame.blackColumns[x] - frame.black - known_[x] * frame.gain) < limit) {
			sum += frame.blackColumns[x];
			count++;
		}
	}
	if (static_cast<double>(count) < kLeastBlackShare * static_cast<double>(known_.size()))
		return;

	const double weight = frame.blackRows * std::pow(frame.gain / frame.readNoise, 2);
	blackWeight_ += weight - blackWeight_ / kBlackMemoryFrames;

	const auto share = static_cast<float>(weight / blackWeight_);
	const auto scale = static_cast<float>(1.0 / frame.gain);
	const auto black = static_cast<float>(sum / static_cast<double>(count));
	for (size_t x = 0; x < known_.size(); x++)
		blackMeans_[x] += share * ((frame.blackColumns[x] - black) * scale - known_[x] - blackMeans_[x]);
}

/* Takes as much of the means as is not noise. One that stands out has a hot pixel in it. */
void ColumnLearner::solveBlack()
{
	if (blackWeight_ == 0.0)
		return;

	const float deviation = robustDeviation(blackMeans_, std::identity());
	const float variance = deviation * deviation - static_cast<float>(1.0 / blackWeight_);
	const float share = variance > 0.0F ? variance / (deviation * deviation) : 0.0F;

	blackSpread_ = share * deviation;
	for (size_t x = 0; x < known_.size(); x++) {
		const bool usual = std::abs(blackMeans_[x]) < kEdgeDeviations * deviation;
		expected_[x] = known_[x] + (usual ? share * blackMeans_[x] : 0.0F);
	}
}

void ColumnLearner::average(const isp::Statistics &statistics, const Frame &frame)
{
	double sum = 0.0;
	for (const isp::Statistics::Zone &zone : statistics.zones)
		sum += zone.green;

	/* Even a trace of a brighter scene would swamp the offsets. */
	const double level = (std::max(sum / statistics.zones.size(), 0.0) + frame.readNoise) / frame.gain;
	if (level < level_ / 2)
		frames_ = 0;

	const float share = 1.0F / static_cast<float>(std::min(++frames_, kMemoryFrames));
	const auto black = static_cast<float>(frame.black);
	const auto scale = static_cast<float>(1.0 / frame.gain);
	level_ = std::lerp(level_, level, share);

	for (size_t x = 0; x < columns_.size(); x++) {
		Column now;
		for (size_t part = 0; part < now.size(); part++)
			now[part] = statistics.profiles[part][x];

		Column mean = columns_[x];
		for (size_t part = 0; part < now.size(); part++)
			mean[part] += share * ((now[part] - black) * scale - mean[part]);
		columns_[x] = mean;
	}
}

/* The middle half of the eight parts gives a step, and their disagreement tells how well. */
void ColumnLearner::measureSteps()
{
	static_assert(isp::Statistics::kProfiles == 8);
	steps_.resize(columns_.size() - 1);

	for (size_t x = 0; x < steps_.size(); x++) {
		Column sizes;
		float darkest = columns_[x][0];
		for (size_t part = 0; part < sizes.size(); part++) {
			sizes[part] = columns_[x + 1][part] - columns_[x][part];
			darkest = std::min(darkest, columns_[x][part]);
		}
		sortFew(sizes);

		const float range = sizes[5] - sizes[2];
		const float faint = kFaintContrast * darkest;
		steps_[x] = { (sizes[2] + sizes[3] + sizes[4] + sizes[5]) / 4 - (expected_[x + 1] - expected_[x]),
			      range * range / 8 + faint * faint };
	}
}

/* The offsets that best explain the steps and stay near zero: a tridiagonal system, by Thomas's algorithm. */
void ColumnLearner::solve(double mostSpread)
{
	const float deviation = robustDeviation(steps_, &Step::size);
	const float variance = (deviation * deviation - roughMedian(steps_, &Step::variance)) / 2;

	spread_ = variance > 0.0F && variance < mostSpread * mostSpread ? std::sqrt(variance) : 0.0;
	if (spread_ == 0.0) {
		offsets_ = expected_;
		return;
	}

	const float edge = kEdgeDeviations * deviation;
	const size_t count = steps_.size();
	std::vector<float> pulls(count + 1);

	float before = 0.0F;
	float carried = 0.0F;
	for (size_t x = 0; x < count; x++) {
		const Step &left = steps_[x ? x - 1 : x];
		const Step &step = steps_[x];
		const Step &right = steps_[std::min(x + 1, count - 1)];

		/* Offsets do not add up over several steps, as a soft edge does. */
		const bool isEdge = std::max(std::abs(step.size), std::abs(left.size + step.size + right.size)) > edge;
		const float doubt = (left.variance + 2 * step.variance + right.variance) / 4;
		const float weight = isEdge ? 0.0F : variance / (doubt + kLeastVariance * variance);

		const float inverse = 1.0F / (1.0F + before + weight);
		pulls[x] = weight * inverse;
		offsets_[x] = (carried - weight * step.size) * inverse;
		before = weight * (1.0F - pulls[x]);
		carried = weight * (step.size + offsets_[x]);
	}

	offsets_[count] = carried / (1.0F + before);
	for (size_t x = count; x-- > 0;)
		offsets_[x] += pulls[x] * offsets_[x + 1];
	std::ranges::transform(offsets_, expected_, offsets_.begin(), std::plus());
}

} /* namespace parcam::ipa */
