/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the noise out of the zones' colours */

#include "ipa/algorithms/awb/zone_denoise.h"

#include <algorithm>
#include <vector>

namespace parcam::ipa {

namespace {

using isp::Statistics;
using Zone = Statistics::Zone;

constexpr int kRadius = 4;
/* A zone is left alone if its weakest colour has less noise than this. */
constexpr float kCleanShare = 0.01F;
/* A limit on the sum of three colours' squared differences, in variances of one mean. Noise averages 5. */
constexpr float kMostDistance = 25.0F;

/* Along one row or column of the grid. */
void denoiseLine(std::span<const Zone> from, int step, int count, const isp::NoiseLevel &noise, std::span<Zone> to)
{
	for (int i = 0; i < count; i++) {
		const Zone &own = from[static_cast<size_t>(i) * step];
		if (!own.cells || own.clippedCells)
			continue;

		const auto variance = static_cast<float>(noise.variance(std::max(own.green, 0.0F)) / own.cells);
		const float clean = kCleanShare * std::max(std::min({ own.red, own.green, own.blue }), 0.0F);
		if (variance < clean * clean)
			continue;

		Zone sum;
		for (int k = std::max(i - kRadius, 0); k < std::min(i + kRadius + 1, count); k++) {
			const Zone &other = from[static_cast<size_t>(k) * step];
			const float red = other.red - own.red;
			const float green = other.green - own.green;
			const float blue = other.blue - own.blue;
			if (other.cells && red * red + green * green + blue * blue <= kMostDistance * variance)
				sum = { sum.red + red, sum.green + green, sum.blue + blue, sum.cells + 1 };
		}

		Zone &result = to[static_cast<size_t>(i) * step];
		const float share = 1.0F / static_cast<float>(std::max(sum.cells, 1U));
		result.red += share * sum.red;
		result.green += share * sum.green;
		result.blue += share * sum.blue;
	}
}

} /* namespace */

void denoiseZones(std::span<Zone> zones, const isp::NoiseLevel &noise)
{
	constexpr size_t kColumns = Statistics::kZoneColumns;
	constexpr size_t kRows = Statistics::kZoneRows;

	std::vector<Zone> before(zones.begin(), zones.end());
	for (size_t y = 0; y < kRows; y++)
		denoiseLine(std::span(before).subspan(y * kColumns), 1, kColumns, noise, zones.subspan(y * kColumns));

	std::ranges::copy(zones, before.begin());
	for (size_t x = 0; x < kColumns; x++)
		denoiseLine(std::span(before).subspan(x), kColumns, kRows, noise, zones.subspan(x));
}

} /* namespace parcam::ipa */
