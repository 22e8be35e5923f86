/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Local tone, and the merge of two exposures */

#include <cmath>

#include <gmock/gmock.h>

#include "frames.h"

namespace parcam::isp::test {
namespace {

using Scene = std::function<double(unsigned int x, unsigned int y)>;

constexpr Size kRangeSize{ 256, 64 };

RawFrame exposed(Cfa cfa, const Scene &scene, double exposure = 1.0)
{
	return { { kRangeSize, 14, cfa }, [&](unsigned int x, unsigned int y) {
			return std::lround(16383 * std::min(scene(x, y) * exposure, 1.0));
		} };
}

OutputFormat greyOutput(Use use)
{
	return { .layout = Layout::Grey, .size = kRangeSize, .use = use };
}

/* Four stops of gain up to 1/256 of white, and then half a stop less for each stop more. */
Params halvingTheRange()
{
	Params params;
	params.tone = toneCurve(srgb);
	params.localTone = { 1.0F / 256, { 4, 4, 4, 4, 4, 3, 2, 1, 0 } };
	return params;
}

double halved(double level)
{
	return 255 * srgb(level < 1.0 / 256 ? 16 * level : std::sqrt(level));
}

constexpr std::array kWays{ std::pair(Cfa::RGGB, Use::Still), std::pair(Cfa::GBRG, Use::Video),
			    std::pair(Cfa::Mono, Use::Still) };

FOR_EVERY_TARGET(Range);

TEST_P(Range, AFlatFieldFollowsTheCurve)
{
	for (const auto &[cfa, use] : kWays) {
		for (double stops = 0; stops < 11; stops += 0.7) {
			const double level = std::round(16383 * std::exp2(-stops)) / 16383;
			const RawFrame raw = exposed(cfa, [=](unsigned int, unsigned int) { return level; });
			EXPECT_NEAR(develop(raw, halvingTheRange(), greyOutput(use))[32 * 256 + 100], halved(level),
				    1.5)
				<< stops;
		}
	}
}

TEST_P(Range, ColoursKeepTheirRatios)
{
	const RawFrame raw = flatFrame({ kRangeSize, 14, Cfa::GRBG }, { 512, 256, 64 });
	for (Use use : { Use::Still, Use::Video }) {
		const Pixels picture =
			develop(raw, halvingTheRange(), { .layout = Layout::Rgb, .size = kRangeSize, .use = use });
		EXPECT_NEAR(picture[3000], 255 * srgb(1.0 / 4), 2.0);
		EXPECT_NEAR(picture[3001], 255 * srgb(1.0 / 8), 2.0);
		EXPECT_NEAR(picture[3002], 255 * srgb(1.0 / 32), 2.0);
	}
}

/* The curve alone would halve its stops. */
TEST_P(Range, TextureKeepsItsContrast)
{
	const auto bars = [](unsigned int x, unsigned int) { return x / 8 % 2 ? 1.0 / 20 : 1.0 / 40; };
	for (const auto &[cfa, use] : kWays) {
		const Pixels picture = develop(exposed(cfa, bars), halvingTheRange(), greyOutput(use));
		const double gain = 1 / std::sqrt(std::sqrt(1.0 / 20 / 40));
		EXPECT_NEAR(picture[32 * 256 + 124], 255 * srgb(gain / 20), 2.0);
		EXPECT_NEAR(picture[32 * 256 + 132], 255 * srgb(gain / 40), 2.0);
	}
}

/* Wherever the edge lies among the tiles, and either way. The demosaic has the three pixels on each side of it. */
TEST_P(Range, AnEdgeOfSixStopsHasNoHalo)
{
	for (const auto &[cfa, use] : kWays) {
		const auto alone = [&](double level) {
			const RawFrame flat = exposed(cfa, [=](unsigned int, unsigned int) { return level; });
			return develop(flat, halvingTheRange(), greyOutput(use))[0];
		};
		const int bright = alone(0.6);
		const int dark = alone(0.6 / 64);

		for (int edge = 24; edge < 42; edge++) {
			const auto place = [&](unsigned int x, unsigned int y) {
				return static_cast<int>(edge % 2 ? y : x) - edge;
			};
			const auto scene = [&](unsigned int x, unsigned int y) {
				return place(x, y) < 0 ? 0.6 : 0.6 / 64;
			};
			const Pixels picture = develop(exposed(cfa, scene), halvingTheRange(), greyOutput(use));

			for (unsigned int i = 0; i < picture.size(); i++) {
				const unsigned int x = i % 256;
				const unsigned int y = i / 256;
				if (place(x, y) < -3 || place(x, y) > 2) {
					ASSERT_LT(std::abs(picture[i] - (place(x, y) < 0 ? bright : dark)), 3)
						<< "edge " << edge << " at " << x << ", " << y;
				}
			}
		}
	}
}

class Merger
{
public:
	static constexpr float kRatio = 16.0F;

	Merger(Cfa cfa, Use use, unsigned int threads = 1)
		: config_{ { kRangeSize, 14, cfa }, {}, { greyOutput(use) }, threads }, isp_(*Isp::create(config_))
	{
		params.merge = { .ratio = kRatio, .shortNoise = { 0.0F, 1e-8F } };
	}

	Pixels shoot(const Scene &scene, Channel channel)
	{
		params.merge.channel = channel;
		const RawFrame raw = exposed(config_.input.cfa, scene, channel == Channel::Long ? kRatio : 1.0);
		return develop(*isp_, config_, raw, params).outputs[0];
	}

	Params params = halvingTheRange();

private:
	Config config_;
	std::unique_ptr<Isp> isp_;
};

double tenStops(unsigned int x, unsigned int)
{
	return std::exp2(x / 25.5 - 10);
}

TEST_P(Range, TwoExposuresMakeOneRampWithNoSeamOrPulse)
{
	for (const auto &[cfa, use] : kWays) {
		const Pixels whole = develop(exposed(cfa, tenStops), halvingTheRange(), greyOutput(use));
		Merger merger(cfa, use);
		merger.shoot(tenStops, Channel::Long);

		for (Channel channel : { Channel::Short, Channel::Long }) {
			const Pixels merged = merger.shoot(tenStops, channel);
			/* In the darkest stops, one of the mosaic's steps is a code. */
			for (size_t x = 0; x < 256; x++)
				ASSERT_NEAR(merged[8192 + x], whole[8192 + x], x < 64 ? 2 : 1) << x;
		}
	}
}

TEST_P(Range, TheShadowsComeFromTheLongExposure)
{
	/* This short frame has lost them, within its noise. */
	const auto crushed = [](unsigned int x, unsigned int y) { return x < 64 ? 0.0 : tenStops(x, y); };
	Merger merger(Cfa::Mono, Use::Still);
	merger.params.merge.shortNoise.floor = 1e-5F;

	merger.shoot(tenStops, Channel::Long);
	const Pixels merged = merger.shoot(crushed, Channel::Short);
	EXPECT_NEAR(merged[8192 + 32], halved(tenStops(32, 0)), 1.5);
}

TEST_P(Range, WhatHasMovedIsShownOnceAndWhereItIsNow)
{
	for (const auto &[ground, object] : { std::pair(0.01, 0.8), std::pair(0.02, 0.002) }) {
		const auto sceneAt = [=](unsigned int left) {
			return [=](unsigned int x, unsigned int) { return x - left < 32 ? object : ground; };
		};
		Merger merger(Cfa::RGGB, Use::Video);
		merger.shoot(sceneAt(0), Channel::Long);

		for (unsigned int step = 1; step < 5; step++) {
			const Pixels picture =
				merger.shoot(sceneAt(48 * step), step % 2 ? Channel::Short : Channel::Long);
			EXPECT_NEAR(picture[8192 + 48 * step - 32], halved(ground),
				    0.02 * std::abs(halved(object) - halved(ground)) + 1)
				<< step;
			EXPECT_GT(std::abs(picture[8192 + 48 * step + 16] - halved(ground)), 30) << step;
		}
	}
}

TEST_P(Range, AFrameWithNoPartnerIsShownByItself)
{
	for (Channel channel : { Channel::Long, Channel::Short }) {
		const auto dim = [](unsigned int, unsigned int) { return 0.02; };
		EXPECT_NEAR(Merger(Cfa::BGGR, Use::Still).shoot(dim, channel)[8292], halved(0.02), 1.5);
	}
}

TEST_P(Range, EveryThreadCountGivesTheSameBytes)
{
	const auto busy = [](unsigned int x, unsigned int y) { return tenStops((x * x + 7 * y * y) / 40 % 256, y); };
	const auto film = [&](unsigned int threads) {
		Merger merger(Cfa::GRBG, Use::Video, threads);
		merger.params.noise = { 1e-4F, 1e-6F };
		merger.params.temporal.frames = 8.0F;
		merger.params.coarse = { 1.0F, 1.0F };
		merger.params.denoise = { 2.0F, 0.0F };
		merger.shoot(busy, Channel::Long);
		merger.params.temporal.sequence++;
		return merger.shoot(busy, Channel::Short);
	};
	EXPECT_TRUE(film(1) == film(2));
}

TEST_P(Range, WildParametersLeaveWhiteWhite)
{
	const auto white = [](unsigned int, unsigned int) { return 1.0; };
	for (float wild : { NAN, INFINITY, -1.0F, 1e30F }) {
		Merger merger(Cfa::RGGB, Use::Video);
		merger.params.localTone = { wild, { 7, wild, 0, wild, 9, -9, wild, wild, wild } };
		merger.params.merge = { .ratio = wild, .shortNoise = { wild, wild } };
		merger.shoot(white, Channel::Long);
		EXPECT_THAT(merger.shoot(white, Channel::Short), testing::Each(testing::Ge(254))) << wild;
	}
}

} /* namespace */
} /* namespace parcam::isp::test */
