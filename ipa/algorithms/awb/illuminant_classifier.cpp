/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A learnt classifier that scores a candidate light by the scene's colours under it */

#include "ipa/algorithms/awb/illuminant_classifier.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace parcam::ipa {

namespace {

using Zone = isp::Statistics::Zone;
using Levels = std::array<double, 3>;

Chroma chromaOf(const Levels &levels)
{
	return { std::log(levels[0] / levels[1]), std::log(levels[2] / levels[1]) };
}

Levels levelsOf(const Zone &zone)
{
	return { zone.red, zone.green, zone.blue };
}

/* Calls the function with each usable zone of the eight around one. */
template<typename Function>
void forNeighbours(std::span<const Zone> zones, size_t index, double minLevel, Function function)
{
	constexpr size_t kColumns = isp::Statistics::kZoneColumns;
	const size_t column = index % kColumns;
	const size_t row = index / kColumns;

	for (size_t y = row ? row - 1 : 0; y < std::min(row + 2, zones.size() / kColumns); y++) {
		for (size_t x = column ? column - 1 : 0; x < std::min(column + 2, kColumns); x++) {
			const Zone &other = zones[y * kColumns + x];
			if ((x != column || y != row) && hasUsableColour(other, minLevel))
				function(levelsOf(other));
		}
	}
}

/* From near 0 to 1. A textured zone shows new surfaces, and a plain one only more of the same wall or sky. */
double textureAt(std::span<const Zone> zones, size_t index, double minLevel)
{
	constexpr double kHalfWeightContrast = 0.1;
	constexpr double kLeastWeight = 0.01;
	const Levels own = levelsOf(zones[index]);

	/* The mean over three colours and eight neighbours. Unusable ones count as equal. */
	double contrast = 0.0;
	forNeighbours(zones, index, minLevel, [&](const Levels &other) {
		for (size_t colour = 0; colour < 3; colour++)
			contrast += 2 * std::abs(other[colour] - own[colour]) / (other[colour] + own[colour]) / (3 * 8);
	});
	return kLeastWeight + contrast / (contrast + kHalfWeightContrast);
}

/* How far a zone stands above those around it. What a glint adds has the light's own colour. */
Levels riseAt(std::span<const Zone> zones, size_t index, double minLevel)
{
	const Levels own = levelsOf(zones[index]);

	Levels rise{};
	forNeighbours(zones, index, minLevel, [&](const Levels &other) {
		for (size_t colour = 0; colour < 3; colour++)
			rise[colour] += (own[colour] - other[colour]) / 8;
	});
	return rise;
}

/* How much each colour differs between zones that share a side. Dark ones count: an error in black cancels. */
std::vector<Levels> stepsOf(std::span<const Zone> zones)
{
	constexpr size_t kColumns = isp::Statistics::kZoneColumns;
	std::vector<Levels> steps;

	const auto add = [&](const Zone &a, const Zone &b) {
		if (hasUsableColour(a, 0.0) && hasUsableColour(b, 0.0))
			steps.push_back(
				{ std::abs(a.red - b.red), std::abs(a.green - b.green), std::abs(a.blue - b.blue) });
	};

	for (size_t i = 0; i < zones.size(); i++) {
		if (i % kColumns)
			add(zones[i - 1], zones[i]);
		if (i >= kColumns)
			add(zones[i - kColumns], zones[i]);
	}
	return steps;
}

void dropFaint(std::vector<Levels> &differences, double least)
{
	std::erase_if(differences,
		      [&](const Levels &each) { return !(each[1] > least && std::ranges::min(each) > 0); });
}

std::array<Levels, SceneColours::kGuesses> guessesFrom(std::span<const Levels> surfaces)
{
	constexpr double kPower = 6.0;
	const auto count = static_cast<double>(surfaces.size());
	Levels geometric{};
	Levels mean{};
	Levels bright{};
	Levels brightest{};

	for (size_t colour = 0; colour < 3; colour++) {
		for (const Levels &surface : surfaces) {
			geometric[colour] += std::log(surface[colour]) / count;
			mean[colour] += surface[colour] / count;
			bright[colour] += std::pow(surface[colour], kPower) / count;
			brightest[colour] = std::max(brightest[colour], surface[colour]);
		}
		geometric[colour] = std::exp(geometric[colour]);
		bright[colour] = std::pow(bright[colour], 1 / kPower);
	}
	return { geometric, mean, bright, brightest };
}

/* Maps a value to a fractional bin index. Half of the bins lie within the knee of zero. */
float placeOf(float value, float knee, size_t nodes)
{
	/* The limit keeps the index below the last bin's, so that interpolation stays in range. */
	constexpr float kMostShare = 0.999999F;
	return (kMostShare * value / (std::abs(value) + knee) + 1) / 2 * static_cast<float>(nodes - 1);
}

/* As std::clamp() from 0 to 1, with no comparison. */
float unitClamp(float value)
{
	const float positive = (value + std::abs(value)) / 2;
	return (positive + 1 - std::abs(positive - 1)) / 2;
}

} /* namespace */

bool hasUsableColour(const Zone &zone, double minLevel)
{
	return zone.cells && zone.clippedCells * 50 <= zone.cells && zone.green >= minLevel && zone.red > 0.0F &&
	       zone.blue > 0.0F;
}

double lampShare(double mired)
{
	constexpr double kHalfway = 220.0;
	constexpr double kSpread = 40.0;

	return (1 + std::tanh((mired - kHalfway) / kSpread)) / 2;
}

void SceneColours::Colours::add(Chroma chroma, double weight)
{
	/* A colour far beyond any light's would be placed past the last bin. */
	constexpr double kMostChroma = 100.0;
	if (!(std::abs(chroma.red) < kMostChroma && std::abs(chroma.blue) < kMostChroma))
		return;

	warmths.push_back(static_cast<float>(chroma.warmth()));
	tints.push_back(static_cast<float>(chroma.tint()));
	weights.push_back(static_cast<float>(weight));
}

SceneColours::SceneColours(std::span<const Zone> zones, double minLevel)
{
	/* As a share of the mean level. Fainter edges and highlights are mostly noise. */
	constexpr double kLeastStep = 0.05;
	constexpr double kLeastRise = 0.02;
	/* Small, so that the fit does not lean on what one zone can change. */
	constexpr double kGuessWeight = 0.5;

	std::vector<Levels> usable;
	std::vector<Levels> rises;
	double mean = 0.0;
	for (size_t i = 0; i < zones.size(); i++) {
		mean += zones[i].green / static_cast<double>(zones.size());
		if (!hasUsableColour(zones[i], minLevel))
			continue;

		usable.push_back(levelsOf(zones[i]));
		rises.push_back(riseAt(zones, i, minLevel));
		surfaces_.add(chromaOf(usable.back()), textureAt(zones, i, minLevel));
	}
	if (usable.empty())
		return;

	const float texture = std::reduce(surfaces_.weights.begin(), surfaces_.weights.end());
	for (float &weight : surfaces_.weights)
		weight /= texture;

	std::vector<Levels> steps = stepsOf(zones);
	dropFaint(steps, kLeastStep * mean);
	dropFaint(rises, kLeastRise * mean);

	/* A histogram of only a few samples gets less total weight. */
	const auto weightFor = [&](size_t count) {
		return 1 / static_cast<double>(std::max(count, usable.size() / 2 + 1));
	};
	for (const Levels &step : steps)
		edges_.add(chromaOf(step), weightFor(steps.size()));

	double meanRise = 0.0;
	for (const Levels &rise : rises)
		meanRise += rise[1] / static_cast<double>(rises.size());
	for (const Levels &rise : rises)
		highlights_.add(chromaOf(rise), weightFor(rises.size()) * rise[1] / meanRise);

	for (size_t i = 0; const Levels &guess : guessesFrom(usable))
		guesses_[i++].add(chromaOf(guess), kGuessWeight);
}

/* Most of AWB's time goes here. The first loop has no branch, so that the compiler makes vectors of it. */
void SceneColours::addHistogram(const Colours &colours, Chroma white, const Grid &grid, float *bins)
{
	constexpr float kWarmthKnee = 0.3F;
	constexpr float kTintKnee = 0.15F;
	constexpr size_t kBatch = 64;

	const auto whiteWarmth = static_cast<float>(white.warmth());
	const auto whiteTint = static_cast<float>(white.tint());
	const auto tints = static_cast<int>(grid.tints);
	const float fading = 2 / grid.mostTint;

	/* For each cell between four bins, what it gives to each of them. */
	using Shares = std::array<float, 4>;
	std::array<Shares, kFineBins> cells{};
	std::array<Shares, kBatch> shares;
	std::array<int, kBatch> places;

	for (size_t first = 0; first < colours.weights.size(); first += kBatch) {
		const size_t count = std::min(kBatch, colours.weights.size() - first);

		for (size_t i = 0; i < count; i++) {
			const float tint = colours.tints[first + i] - whiteTint;
			const float say = colours.weights[first + i] * unitClamp(2 - fading * std::abs(tint));
			const float u = placeOf(colours.warmths[first + i] - whiteWarmth, kWarmthKnee, grid.warmths);
			const float v = placeOf(tint, kTintKnee, grid.tints);
			const auto row = static_cast<int>(u);
			const auto column = static_cast<int>(v);
			const float lower = say * (u - static_cast<float>(row));
			const float right = v - static_cast<float>(column);

			places[i] = row * tints + column;
			shares[i] = { (say - lower) * (1 - right), (say - lower) * right, lower * (1 - right),
				      lower * right };
		}

		for (size_t i = 0; i < count; i++)
			std::ranges::transform(cells[places[i]], shares[i], cells[places[i]].begin(), std::plus());
	}

	for (size_t cell = 0; cell + grid.tints + 1 < grid.warmths * grid.tints; cell++) {
		bins[cell] += cells[cell][0];
		bins[cell + 1] += cells[cell][1];
		bins[cell + grid.tints] += cells[cell][2];
		bins[cell + grid.tints + 1] += cells[cell][3];
	}
}

SceneColours::Features SceneColours::under(Chroma white, double mired) const
{
	constexpr double kFirstLight = 70.0;
	constexpr double kLightSpacing = 55.0;
	/* Small, so that the fit's penalty keeps these weights down: one data set's lights may not be typical. */
	constexpr double kLightScale = 0.3;

	Features features{};
	const std::span<float> bins = std::span(features).first(kBins);
	addHistogram(surfaces_, white, kFine, &bins[0]);
	addHistogram(edges_, white, kFine, &bins[kFineBins]);
	addHistogram(highlights_, white, kFine, &bins[2 * kFineBins]);

	/* The square root makes a colour's presence count for more than its area. */
	for (float &bin : bins.first(3 * kFineBins))
		bin = std::sqrt(std::max(bin, 0.0F));

	for (size_t i = 0; i < guesses_.size(); i++)
		addHistogram(guesses_[i], white, kCoarse, &bins[3 * kFineBins + i * kCoarseBins]);

	const auto side = static_cast<float>(lampShare(mired) - 0.5);
	std::ranges::transform(bins, &features[kBins], [&](float bin) { return side * bin; });

	const double place = std::clamp((mired - kFirstLight) / kLightSpacing, 0.0, kLights - 1.0);
	for (size_t i = 0; i < kLights; i++)
		features[features.size() - kLights + i] =
			static_cast<float>(kLightScale * std::max(1 - std::abs(place - static_cast<double>(i)), 0.0));
	return features;
}

double SceneColours::straighten(const WhiteCurve &curve)
{
	constexpr size_t kSixthPowerMean = 2;
	const std::vector<float> &guess = guesses_[kSixthPowerMean].warmths;
	const float bright = guess.empty() ? 0.0F : guess.front();

	const auto restate = [&](Colours &colours) {
		for (size_t i = 0; i < colours.warmths.size(); i++) {
			colours.tints[i] -= static_cast<float>(curve.at(curve.miredOf(colours.warmths[i])).tint());
			colours.warmths[i] -= bright;
		}
	};
	for (Colours *colours : { &surfaces_, &edges_, &highlights_ })
		restate(*colours);
	std::ranges::for_each(guesses_, restate);

	return curve.miredOf(bright);
}

float classifierScore(const IlluminantClassifier &classifier, const SceneColours::Features &features)
{
	return std::transform_reduce(classifier.begin(), classifier.end(), features.begin(), 0.0F);
}

} /* namespace parcam::ipa */
