/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* By how much the pixels of one frame are brighter than those of the one before */

#include "ipa/algorithms/ae/level_change.h"

#include <algorithm>
#include <vector>

namespace parcam::ipa {

namespace {

constexpr size_t kFewestZones = 12;
/* What a still scene in steady light varies by. */
constexpr double kLeastNoise = 0.002;
/* Neighbouring zones move and flicker together, so the error falls only to this share of their spread. */
constexpr double kNoisePerSpread = 0.15;

/* Many chips bend well before they clip. */
bool respondsLinearly(const isp::Statistics::Zone &zone)
{
	constexpr float kHighestLevel = 0.55F;
	return zone.green < kHighestLevel && zone.clippedCells * 32 < zone.cells;
}

LevelChange changeOfZone(const isp::Statistics::Zone &before, const isp::Statistics::Zone &now, double floor)
{
	/* Most of an error in the black level is the same in both frames. */
	const double jitter = floor / 8.0;
	const auto ratio = [&](double black, double shift) {
		return std::log(std::max(now.green + black + shift, 0.0)) -
		       std::log(std::max(before.green + black - shift, 0.0));
	};

	LevelChange change;
	if (respondsLinearly(before) && now.green > 2.0 * floor)
		change.least = std::min(ratio(floor, -jitter), ratio(-floor, -jitter));
	if (respondsLinearly(now) && before.green > 2.0 * floor)
		change.most = std::max(ratio(floor, jitter), ratio(-floor, jitter));
	return change;
}

double quantileOf(std::vector<double> values, double share)
{
	const auto place = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
	std::ranges::nth_element(values, place);
	return *place;
}

} /* namespace */

LevelChange LevelChange::between(const isp::Statistics &before, const isp::Statistics &now, double floor)
{
	std::vector<LevelChange> zones;
	zones.reserve(now.zones.size());
	for (size_t i = 0; i < now.zones.size(); i++)
		zones.push_back(changeOfZone(before.zones[i], now.zones[i], floor));

	/* Where enough zones are bounded on both sides, the others add nothing. */
	if (std::ranges::count_if(zones, &LevelChange::closed) >= std::ssize(zones) / 16)
		std::erase_if(zones, [](const LevelChange &zone) { return !zone.closed(); });

	LevelChange change;
	double spread = 0.0;
	for (double LevelChange::*side : { &LevelChange::least, &LevelChange::most }) {
		std::vector<double> bounds;
		for (const LevelChange &zone : zones) {
			if (std::isfinite(zone.*side))
				bounds.push_back(zone.*side);
		}

		if (bounds.size() >= kFewestZones) {
			change.*side = quantileOf(bounds, 0.5);
			spread = std::max(spread, quantileOf(bounds, 0.75) - quantileOf(bounds, 0.25));
		}
	}

	/* The two sides may come from different zones. */
	if (change.least > change.most)
		std::swap(change.least, change.most);

	change.noise = kLeastNoise + kNoisePerSpread * spread;
	return change;
}

} /* namespace parcam::ipa */
