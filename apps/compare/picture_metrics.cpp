/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The level, the noise and the detail of a rendered picture */

#include "picture_metrics.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace parcam::compare {

namespace {

/* Wide enough to hold the blotches that demosaicing and denoising make of noise. */
constexpr unsigned int kBlock = 16;
constexpr unsigned int kBlockPixels = kBlock * kBlock;
constexpr double kMiddle = (kBlock - 1) / 2.0;
/* A larger picture is sampled. */
constexpr double kMostBlocks = 2500.0;
/* Nearer to black or white than this, clipping hides the noise. */
constexpr double kClipMargin = 4.0;

double luma(double red, double green, double blue)
{
	return 0.299 * red + 0.587 * green + 0.114 * blue;
}

double lumaAt(const image::Image &picture, size_t x, size_t y)
{
	const uint8_t *rgb = &picture.rgb[3 * (y * picture.size.width + x)];
	return luma(rgb[0], rgb[1], rgb[2]);
}

/* Fits a plane to a block, so that shading and soft gradients do not count as noise. */
class PlaneFit
{
public:
	/* The place is from the block's middle. */
	void add(double x, double y, double value)
	{
		sum_ += value;
		squares_ += value * value;
		alongX_ += value * x;
		alongY_ += value * y;
	}

	double mean() const { return sum_ / kBlockPixels; }

	double residualVariance() const
	{
		constexpr double kSumOfSquaredX = kBlockPixels * (kBlockPixels - 1) / 12.0;
		const double explained = sum_ * mean() + (alongX_ * alongX_ + alongY_ * alongY_) / kSumOfSquaredX;
		return std::max(squares_ - explained, 0.0) / (kBlockPixels - 3);
	}

private:
	double sum_ = 0.0;
	double squares_ = 0.0;
	double alongX_ = 0.0;
	double alongY_ = 0.0;
};

struct Block {
	Block(const image::Image &picture, const image::Image &previous, size_t left, size_t top)
	{
		for (unsigned int row = 0; row < kBlock; row++) {
			const uint8_t *rgb = &picture.rgb[3 * ((top + row) * picture.size.width + left)];
			for (unsigned int column = 0; column < kBlock; column++, rgb += 3) {
				const double level = luma(rgb[0], rgb[1], rgb[2]);
				y.add(column - kMiddle, row - kMiddle, level);
				cb.add(column - kMiddle, row - kMiddle, 0.564 * (rgb[2] - level));
				cr.add(column - kMiddle, row - kMiddle, 0.713 * (rgb[0] - level));
				if (!previous.size.empty())
					change.add(column - kMiddle, row - kMiddle,
						   level - lumaAt(previous, left + column, top + row));
			}
		}
	}

	PlaneFit y;
	PlaneFit cb;
	PlaneFit cr;
	PlaneFit change;
};

/* The lower quartile leaves out edges and texture, as long as a quarter of the picture is flat. */
std::optional<double> flatDeviation(std::vector<double> variances)
{
	if (variances.empty())
		return std::nullopt;

	const auto quartile = variances.begin() + variances.size() / 4;
	std::ranges::nth_element(variances, quartile);
	return std::sqrt(*quartile);
}

double meanLuma(const image::Image &picture)
{
	std::array<uint64_t, 3> sums{};
	for (size_t i = 0; i < picture.rgb.size(); i += 3) {
		sums[0] += picture.rgb[i];
		sums[1] += picture.rgb[i + 1];
		sums[2] += picture.rgb[i + 2];
	}
	return luma(sums[0], sums[1], sums[2]) / picture.size.area();
}

double detailIn(const image::Image &picture, Rect part)
{
	constexpr size_t kStep = 4;

	double sum = 0.0;
	for (size_t y = part.y + kStep; y < part.y + part.height; y += kStep) {
		for (size_t x = part.x + kStep; x < part.x + part.width; x += kStep)
			sum += std::pow(lumaAt(picture, x, y) - lumaAt(picture, x - kStep, y - kStep), 2);
	}
	return sum;
}

} /* namespace */

PictureMetrics measure(const image::Image &picture, const image::Image &previous)
{
	const size_t step = kBlock * std::ceil(std::sqrt(picture.size.area() / (kBlockPixels * kMostBlocks)));

	std::vector<double> lumaVariances;
	std::vector<double> chromaVariances;
	std::vector<double> temporalVariances;
	for (size_t top = 0; top + kBlock <= picture.size.height; top += step) {
		for (size_t left = 0; left + kBlock <= picture.size.width; left += step) {
			const Block block(picture, previous, left, top);
			if (block.y.mean() < kClipMargin || block.y.mean() > 255.0 - kClipMargin)
				continue;

			lumaVariances.push_back(block.y.residualVariance());
			chromaVariances.push_back((block.cb.residualVariance() + block.cr.residualVariance()) / 2.0);
			/* A difference holds the noise of both frames. */
			if (!previous.size.empty())
				temporalVariances.push_back(block.change.residualVariance() / 2.0);
		}
	}

	return { meanLuma(picture), flatDeviation(std::move(lumaVariances)),
		 flatDeviation(std::move(chromaVariances)), flatDeviation(std::move(temporalVariances)) };
}

Rect mostDetailedPart(const image::Image &picture, Size size)
{
	std::vector<Rect> parts;
	for (unsigned int y = 0; y + size.height <= picture.size.height; y += size.height / 4 + 1) {
		for (unsigned int x = 0; x + size.width <= picture.size.width; x += size.width / 4 + 1)
			parts.push_back({ x, y, size.width, size.height });
	}
	return std::ranges::max(parts, {}, [&](Rect part) { return detailIn(picture, part); });
}

} /* namespace parcam::compare */
