/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Statistics for other black and white levels than those that they were taken with */

#include "ipa/raw_levels.h"

#include <algorithm>
#include <span>
#include <utility>

namespace parcam::ipa {

void restate(isp::Statistics &statistics, RawLevels from, RawLevels to)
{
	using isp::Statistics;

	if (from == to)
		return;

	const float scale = (from.white - from.black) / (to.white - to.black);
	const float shift = (from.black - to.black) / (to.white - to.black);
	const auto move = [&](float &level) { level = level * scale + shift; };

	for (Statistics::Zone &zone : statistics.zones) {
		if (!zone.cells)
			continue;

		move(zone.red);
		move(zone.green);
		move(zone.blue);
		zone.detail *= scale * scale;
		if (std::max({ zone.red, zone.green, zone.blue }) > Statistics::kClipLevel)
			zone.clippedCells = zone.cells;
	}

	for (auto &band : std::span(statistics.bands).first(std::min(statistics.bandCount, Statistics::kMaxBands)))
		std::ranges::for_each(band, move);

	/* The last bin has no upper end, so what it holds stays there. */
	constexpr unsigned int kLast = Statistics::kBins - 1;
	const auto before = std::exchange(statistics.histogram, {});
	statistics.histogram[kLast] = before[kLast];
	for (unsigned int bin = 0; bin < kLast; bin++) {
		const float place = (static_cast<float>(bin) + 0.5F) * scale + shift * Statistics::kBins;
		statistics.histogram[static_cast<size_t>(std::clamp<float>(place, 0, kLast))] += before[bin];
	}
}

} /* namespace parcam::ipa */
