/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The curve of local tone: which levels give up their contrast, so that a scene fits the picture */

#include "ipa/algorithms/hdr/gain_curve.h"

#include <cmath>

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

namespace {

using isp::LocalTone;

constexpr size_t kHalf = LocalTone::kSegments / 2;
using Segments = std::array<double, kHalf>;

/* Even a level that the scene seems to lack keeps some contrast. */
constexpr double kLeastShare = 0.03;
constexpr double kLeastSlope = 0.28;
/* In the shadows a stop spans few codes. From mid grey down, a segment that holds this share keeps these slopes. */
constexpr double kFullShare = 0.25;
constexpr Segments kShadowSlopes{ 0.6, 0.8, 1.0, 1.0 };
/* Mid grey rises by what the shadows then lack, unless this much of the scene lies near it. */
constexpr double kMostGreyRise = 2.5;
constexpr sensor::Range<double> kGreyShares{ 0.5, 0.83 };

/* Of each segment, counted from mid grey: the stops that lie within a reach. */
Segments lengthsWithin(double reach)
{
	Segments lengths;
	for (size_t i = 0; i < kHalf; i++)
		lengths[i] = std::clamp<double>(reach - LocalTone::kSegmentStops * i, 0, LocalTone::kSegmentStops);
	return lengths;
}

/* One side of mid grey. */
struct Side {
	double stopsTaken(const Segments &slopes) const
	{
		double taken = 0.0;
		for (size_t i = 0; i < kHalf; i++)
			taken += (1 - slopes[i]) * lengths[i];
		return taken;
	}

	/* In proportion to the weights, as far as they stay within bounds. */
	Segments slopesThatTake(double stops) const
	{
		Segments slopes{};
		double low = -16.0;
		double high = 16.0;

		for (unsigned int step = 0; step < 20; step++) {
			const double middle = (low + high) / 2;
			for (size_t i = 0; i < kHalf; i++)
				slopes[i] = std::clamp(std::exp2(middle) * weights[i], leastSlopes[i], 1.0);
			(stopsTaken(slopes) > stops ? low : high) = middle;
		}
		return slopes;
	}

	Segments lengths;
	Segments weights{};
	Segments leastSlopes{};
};

} /* namespace */

LocalTone gainCurve(const SceneRange &scene, double greyStops, CurveShape shape)
{
	const double room = -std::log2(kMidGrey);
	Side above{ lengthsWithin(room + scene.highlights) };
	Side below{ lengthsWithin(-scene.shadows) };

	for (size_t i = 0; i < kHalf; i++) {
		const double centre = LocalTone::kSegmentStops * (static_cast<double>(i) + 0.5);
		const double shadowShare = scene.shares[kHalf - 1 - i];
		above.weights[i] = std::pow(scene.shares[kHalf + i] + kLeastShare, shape.byShare) *
				   std::exp2(shape.byLevel * centre * room / (room + scene.highlights));
		above.leastSlopes[i] = kLeastSlope;
		below.weights[i] =
			std::pow(shadowShare + kLeastShare, shape.byShare) * std::exp2(-shape.byLevel * centre / 2);
		below.leastSlopes[i] =
			std::lerp(kLeastSlope, kShadowSlopes[i], std::min(shadowShare / kFullShare, 1.0));
	}

	const Segments darker = below.slopesThatTake(scene.shadowRise);
	const double spare = std::max(above.stopsTaken(above.leastSlopes) - scene.highlights, 0.0);
	const double lack =
		std::clamp(scene.shadowRise - below.stopsTaken(darker), 0.0, std::min(kMostGreyRise, spare));
	const double greyRise =
		lack * ramp(scene.shares[kHalf - 1] + scene.shares[kHalf], kGreyShares.max, kGreyShares.min);
	const Segments brighter = above.slopesThatTake(scene.highlights + greyRise);

	LocalTone tone{ static_cast<float>(kMidGrey / std::exp2(greyStops)) };
	tone.stops[kHalf] = static_cast<float>(greyStops + greyRise);
	for (size_t i = 0; i < kHalf; i++) {
		tone.stops[kHalf + i + 1] =
			tone.stops[kHalf + i] - static_cast<float>((1 - brighter[i]) * LocalTone::kSegmentStops);
		tone.stops[kHalf - i - 1] =
			tone.stops[kHalf - i] + static_cast<float>((1 - darker[i]) * below.lengths[i]);
	}
	return tone;
}

} /* namespace parcam::ipa */
