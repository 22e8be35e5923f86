/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much of a scene's detail a picture of it shows */

#include "lost_detail.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace parcam::bench {

namespace {

constexpr size_t kBlockSide = 16;
constexpr size_t kBlocksAcross = 20;

using Values = std::vector<double>;

/* The mean of a weighted sum of the colours under each sample, block by block. */
template<typename Picture>
std::vector<Values> blocksOf(const Picture &picture, const Rect &area, size_t blocksDown, std::array<double, 3> weights)
{
	const double across = 1.0 * area.width / (kBlockSide * kBlocksAcross);
	const double down = 1.0 * area.height / static_cast<double>(kBlockSide * blocksDown);
	const auto overlap = [](size_t pixel, size_t sample, double step) {
		return std::min(pixel + 1.0, (sample + 1.0) * step) - std::max(1.0 * pixel, sample * step);
	};

	std::vector<Values> blocks(kBlocksAcross * blocksDown);
	for (size_t row = 0; row < kBlockSide * blocksDown; row++) {
		for (size_t column = 0; column < kBlockSide * kBlocksAcross; column++) {
			double sum = 0.0;
			for (auto y = static_cast<size_t>(row * down); y < area.height && overlap(y, row, down) > 0;
			     y++) {
				for (auto x = static_cast<size_t>(column * across);
				     x < area.width && overlap(x, column, across) > 0; x++) {
					const auto *rgb =
						&picture.rgb[3 * ((area.y + y) * picture.size.width + area.x + x)];
					sum += std::inner_product(weights.begin(), weights.end(), rgb, 0.0) *
					       overlap(y, row, down) * overlap(x, column, across);
				}
			}
			blocks[row / kBlockSide * kBlocksAcross + column / kBlockSide].push_back(sum / (across * down));
		}
	}
	return blocks;
}

double meanOf(const Values &values)
{
	return std::reduce(values.begin(), values.end()) / static_cast<double>(values.size());
}

double covariance(const Values &a, const Values &b)
{
	return std::inner_product(a.begin(), a.end(), b.begin(), 0.0) / static_cast<double>(a.size()) -
	       meanOf(a) * meanOf(b);
}

Values ranksOf(const std::vector<Values> &blocks)
{
	Values ranks(blocks.size());
	std::ranges::transform(blocks, ranks.begin(), meanOf);
	Values sorted = ranks;
	std::ranges::sort(sorted);
	for (double &value : ranks)
		value = static_cast<double>(std::ranges::lower_bound(sorted, value) - sorted.begin());
	return ranks;
}

} /* namespace */

DetailScore scoreDetail(const image::LinearImage &scene, const image::Image &picture)
{
	const double aspect = 1.0 * picture.size.width / picture.size.height;
	const auto width = std::min<unsigned int>(scene.size.width, std::lrint(scene.size.height * aspect));
	const auto height = std::min<unsigned int>(scene.size.height, std::lrint(scene.size.width / aspect));
	const Rect seen{ (scene.size.width - width) / 2, (scene.size.height - height) / 2, width, height };
	const size_t blocksDown = std::lround(kBlocksAcross / aspect);

	std::vector<Values> stops = blocksOf(scene, seen, blocksDown, { 0.2126, 0.7152, 0.0722 });
	const std::vector<Values> luma = blocksOf(picture, { 0, 0, picture.size.width, picture.size.height },
						  blocksDown, { 0.299, 0.587, 0.114 });

	Values kept;
	Values all;
	for (size_t i = 0; i < stops.size(); i++) {
		for (double &value : stops[i])
			value = std::log2(value + 1e-5);

		const double variance = covariance(stops[i], stops[i]);
		const double shared = covariance(stops[i], luma[i]);
		if (variance >= 0.1 * 0.1)
			kept.push_back(shared >= 12 * variance &&
				       shared >= 0.8 * std::sqrt(variance * covariance(luma[i], luma[i])));
		all.insert(all.end(), luma[i].begin(), luma[i].end());
	}
	std::ranges::sort(all);

	const Values before = ranksOf(stops);
	const Values after = ranksOf(luma);
	return { 100 * (1 - meanOf(kept)),
		 covariance(before, after) / std::sqrt(covariance(before, before) * covariance(after, after)),
		 all[all.size() * 99 / 100] - all[all.size() / 100] };
}

} /* namespace parcam::bench */
