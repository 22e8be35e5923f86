/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fixed offset of each pixel, on sensors small enough for the ISP to hold them all */

#include "dark_frame.h"

#include <algorithm>
#include <cmath>

#include "parcam/isp/params.h"

#include "least_squares.h"

namespace parcam::tune {

namespace {

/* What a tuning file takes. */
constexpr double kLargestOffset = 0.5;

/* Dark shots with the same settings, averaged. */
struct DarkStack {
	explicit DarkStack(const Stack &stack);

	Region whole() const { return regionAround(mean.format.size, 0.5, 0.5, UINT16_MAX); }
	double unclippedShare() const
	{
		return static_cast<double>(std::ranges::count(clipped, false)) / static_cast<double>(clipped.size());
	}

	const ShotFile &shot;
	double frames;
	Mosaic mean;
	/* The median, which clipping at zero does not move. */
	double level;
	/* Whether the pixel was at zero in any frame. */
	std::vector<bool> clipped;
	/* From frame to frame. It is 0 for a single frame. */
	double temporalVariance = 0.0;
};

DarkStack::DarkStack(const Stack &stack)
	: shot(*stack[0]), frames(static_cast<double>(stack.size())), mean(average(stack)),
	  level(quantile(mean.levels, 0.5)), clipped(mean.levels.size())
{
	std::vector<double> squares(clipped.size());
	for (const ShotFile *each : stack) {
		const Mosaic frame(each->raw);
		for (size_t i = 0; i < squares.size(); i++) {
			squares[i] += squared(frame.levels[i] - mean.levels[i]);
			clipped[i] = clipped[i] || frame.levels[i] <= 0.0F;
		}
	}

	const double degrees = (frames - 1) * static_cast<double>(std::ranges::count(clipped, false));
	for (size_t i = 0; degrees > 0 && i < squares.size(); i++)
		temporalVariance += clipped[i] ? 0.0 : squares[i] / degrees;
}

/* A pattern that is mostly the shots' own noise would add noise, and one under a code is not worth a table. */
bool hasPattern(const DarkStack &dark)
{
	constexpr double kLeastUnclipped = 0.6;
	constexpr double kLeastSignificance = 4.0;

	if (dark.frames < 2 || dark.unclippedShare() < kLeastUnclipped)
		return false;

	const double error = dark.temporalVariance / dark.frames;
	const double pattern = dark.mean.variance(dark.whole(), Green) - error;
	return pattern > std::max(kLeastSignificance * error, squared(dark.mean.code()));
}

/* Whether the pattern at the highest gain is nearer to that multiple of the first one than to the first itself. */
bool followsGain(const DarkStack &first, const DarkStack &last)
{
	constexpr double kLeastRatio = 1.2;
	const double ratio = last.shot.gain() / first.shot.gain();

	double product = 0.0;
	double power = 0.0;
	for (size_t i = 0; i < first.clipped.size(); i++) {
		if (first.clipped[i] || last.clipped[i])
			continue;

		const double offset = first.mean.levels[i] - first.level;
		product += offset * (last.mean.levels[i] - last.level);
		power += squared(offset);
	}
	return ratio < kLeastRatio || product >= std::sqrt(ratio) * power;
}

/* Of the pixels of the same colour within two places, leaving out those whose own offset is unknown. */
std::optional<double> levelAround(const Mosaic &flat, Pixel pixel, const std::vector<bool> &unknown)
{
	constexpr unsigned int kSide = 5;
	const auto [width, height] = flat.format.size;

	std::vector<float> levels;
	for (unsigned int i = 0; i < kSide * kSide; i++) {
		/* Places before the first row or column wrap round, and fail the test too. */
		const Pixel other{ pixel.y + i / kSide - kSide / 2, pixel.x + i % kSide - kSide / 2 };
		if (other.x < width && other.y < height && !unknown[size_t{ other.y } * width + other.x] &&
		    flat.channel(other) == flat.channel(pixel))
			levels.push_back(flat.at(other));
	}
	return levels.empty() ? std::nullopt : std::optional(quantile(std::move(levels), 0.5));
}

} /* namespace */

bool needsDarkFrame(const Stack &darks)
{
	return darks[0]->raw.format.size.area() <= isp::DarkFrame::kMaxPixels && hasPattern(DarkStack(darks));
}

void measureDarkFrame(const std::vector<Stack> &stacks, Calibration &calibration)
{
	constexpr double kClippedShare = 0.05;
	const std::vector<DarkStack> darks(stacks.begin(), stacks.end());

	for (const DarkStack &dark : darks) {
		calibration.darks.push_back({ &dark.shot, dark.level });
		calibration.noiseSamples.push_back({ dark.shot.gain(), 0.0, dark.temporalVariance });
	}

	/* The least gain and exposure have the least dark current, which is no fixed offset. */
	const DarkStack &first = darks.front();
	calibration.blackLevel = first.level;

	const double spread = first.mean.variance(first.whole(), Green) / first.unclippedShare();
	findDefects(first.mean, { spread, spread, spread }, 0.0, calibration);

	DarkFrame &frame = calibration.darkFrame.emplace();
	frame.followGain = followsGain(first, darks.back());
	frame.clipped = first.clipped;
	frame.biasesOpticalBlack = first.unclippedShare() < 1.0 - kClippedShare;
	for (float level : first.mean.levels)
		frame.offsets.push_back(static_cast<float>(std::clamp((level - first.level) / frame.scale(first.shot),
								      -kLargestOffset, kLargestOffset)));

	/* What stands out at a longer exposure is a hot pixel. */
	for (const DarkStack &dark : std::span(darks).subspan(1)) {
		const Mosaic rest = calibration.corrected(dark.mean, dark.shot);
		const double variance = rest.variance(dark.whole(), Green) / squared(dark.unclippedShare());
		findDefects(rest, { variance, variance, variance }, 0.0, calibration);
	}
}

void completeDarkFrame(const std::vector<Stack> &flats, Calibration &calibration)
{
	DarkFrame &frame = *calibration.darkFrame;
	const unsigned int width = calibration.format.size.width;
	std::vector<double> sums(frame.offsets.size());
	std::vector<double> weights(sums.size());

	for (const Stack &stack : flats) {
		const Mosaic flat = calibration.corrected(average(stack), *stack[0]);
		const auto frames = static_cast<double>(stack.size());

		for (unsigned int i = 0; i < sums.size(); i++) {
			const Pixel pixel{ i / width, i % width };
			if (const auto around =
				    frame.clipped[i] ? levelAround(flat, pixel, frame.clipped) : std::nullopt) {
				sums[i] += frames * (flat.at(pixel) - *around) / frame.scale(*stack[0]);
				weights[i] += frames;
			}
		}
	}

	/* The dark gave an upper bound. */
	for (size_t i = 0; i < sums.size(); i++) {
		if (sums[i] < 0.0)
			frame.offsets[i] = static_cast<float>(std::max(frame.offsets[i] + sums[i] / weights[i],
								       -kLargestOffset));
	}
}

} /* namespace parcam::tune */
