/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Zones, histogram and bands */

#include <gmock/gmock.h>

#include "frames.h"

namespace parcam::isp::test {
namespace {

Statistics measure(const RawFrame &raw, const Params &params = {})
{
	return develop({ raw.format(), {}, {} }, raw, params).statistics;
}

unsigned int total(const Statistics &statistics, uint32_t Statistics::Zone::*count)
{
	unsigned int sum = 0;
	for (const Statistics::Zone &zone : statistics.zones)
		sum += zone.*count;
	return sum;
}

TEST(Statistics, ZonesHoldEachColourAfterBlackAndBeforeGain)
{
	for (const auto &[text, cfa] : kBayerOrders) {
		const RawFrame raw({ { 1280, 720 }, 12, cfa }, [order = cfa](unsigned int x, unsigned int y) {
			return std::array{ 200 + 100 * (x / 40), 200 + 150 * (y / 30), 100U }[colourAt(order, x, y)];
		});
		Params params = cameraParams();
		params.blackLevel = 200.0F / 4095;
		params.whiteLevel = 4000.0F / 4095;
		params.crop = { 100, 100, 64, 64 };
		const Statistics statistics =
			develop({ raw.format(), { true, true }, { { Layout::Nv12, { 64, 64 } } } }, raw, params)
				.statistics;

		for (unsigned int i = 0; i < statistics.zones.size(); i++) {
			const unsigned int row = i / 32;
			ASSERT_NEAR(statistics.zones[i].red, 100.0 * (i % 32) / 3800, 1e-5) << text;
			ASSERT_NEAR(statistics.zones[i].green, 150.0 * row / 3800, 1e-5) << text;
			ASSERT_NEAR(statistics.zones[i].blue, -100.0 / 3800, 1e-5) << text;
			ASSERT_GE(statistics.zones[i].cells, 40U);
		}
	}
}

TEST(Statistics, MonoCountsAsEveryColour)
{
	const RawFrame raw({ { 64, 48 }, 8, Cfa::Mono },
			   [](unsigned int x, unsigned int y) { return 36 + 10 * (x % 2) + 20 * (y % 2); });
	const Statistics statistics = measure(raw);

	for (const Statistics::Zone &zone : statistics.zones)
		ASSERT_THAT((std::array{ zone.red, zone.green, zone.blue }), testing::Each(testing::FloatEq(0.2F)));
	EXPECT_EQ(statistics.histogram[51], 768U);
}

TEST(Statistics, ProfilesHoldEachColumnsGreenInEachEighth)
{
	for (Cfa cfa : { Cfa::RGGB, Cfa::GRBG, Cfa::GBRG, Cfa::BGGR, Cfa::Mono }) {
		for (unsigned int depth : { 8U, 12U, 16U }) {
			const RawFormat format{ { 70, 256 }, depth, cfa };
			const auto green = [&](unsigned int x, unsigned int y) {
				return (255 - x - y / 32 * 20) << (depth - 8);
			};
			const RawFrame raw(format, [&](unsigned int x, unsigned int y) {
				return cfa == Cfa::Mono || colourAt(cfa, x, y) == 1 ? green(x, y) : 0;
			});
			const Statistics statistics = measure(raw);

			ASSERT_EQ(statistics.profileColumns, 70U);
			for (unsigned int i = 0; i < 8 * 70; i++)
				ASSERT_NEAR(statistics.profiles[i / 70][i % 70],
					    green(i % 70, i / 70 * 32) / static_cast<double>(format.maxValue()), 1e-6);
		}
	}

	for (Size size : { Size{ 64, 14 }, { 2050, 16 } }) {
		const RawFrame raw({ size, 8, Cfa::Mono }, [](unsigned int, unsigned int) { return 0; });
		EXPECT_EQ(measure(raw).profileColumns, 0U);
	}
}

TEST(Statistics, DetailSeesStripesOfAnyDirection)
{
	/* Steps of 0.2 between stripes two pixels wide. A half or more of the pairs straddle one. */
	for (const auto &[across, down] : { std::pair(1U, 0U), { 1U, 1U }, { 1U, 3U } }) {
		const RawFrame raw({ { 256, 192 }, 8, Cfa::GRBG },
				   [a = across, d = down](unsigned int x, unsigned int y) {
					   return 100 + 51 * ((a * x + d * y) / 2 % 2);
				   });
		EXPECT_THAT(measure(raw).zones[100].detail, testing::AllOf(testing::Gt(0.0199F), testing::Lt(0.0401F)));
	}

	const RawFrame rows({ { 256, 192 }, 8, Cfa::GRBG },
			    [](unsigned int, unsigned int y) { return 100 + 51 * (y % 2); });
	EXPECT_FLOAT_EQ(measure(rows).zones[100].detail, 0.02F);
	EXPECT_EQ(measure(flatFrame({ { 256, 192 }, 8, Cfa::GRBG }, { 200, 90, 20 })).zones[100].detail, 0.0F);
}

TEST(Statistics, AnyColourClipsItsCell)
{
	/* 0.97 of 1023 is 992.3. */
	for (size_t colour = 0; colour < 3; colour++) {
		std::array<unsigned int, 3> rgb{ 992, 992, 992 };
		const RawFormat format{ { 64, 48 }, 10, Cfa::GRBG };
		EXPECT_EQ(total(measure(flatFrame(format, rgb)), &Statistics::Zone::clippedCells), 0U);
		rgb[colour]++;
		EXPECT_EQ(total(measure(flatFrame(format, rgb)), &Statistics::Zone::clippedCells), 768U);
	}
}

TEST(Statistics, TheHistogramHasEqualStepsOfGreen)
{
	const RawFrame raw({ { 512, 4 }, 16, Cfa::BGGR }, [](unsigned int x, unsigned int y) {
		return colourAt(Cfa::BGGR, x, y) == 1 ? x / 2 * 256 + 128 : 0;
	});
	EXPECT_THAT(measure(raw).histogram, testing::Each(2U));

	Params params;
	params.blackLevel = 0.25F;
	params.whiteLevel = 0.75F;
	const Statistics narrowed = measure(raw, params);
	EXPECT_GE(narrowed.histogram.front(), 128U);
	EXPECT_GE(narrowed.histogram.back(), 128U);
}

TEST(Statistics, BandsLieWhereTheySay)
{
	for (unsigned int height : { 2, 160, 256, 258, 582, 1080 }) {
		const RawFrame raw({ { 160, height }, 12, Cfa::RGGB },
				   [](unsigned int x, unsigned int y) { return 2 * y + 200 * (x / 20); });
		const Statistics statistics = measure(raw);

		ASSERT_GE(statistics.bandCount, std::min(height / 2, 64U));
		ASSERT_LE(statistics.bandCount, Statistics::kMaxBands);
		for (unsigned int i = 0; i < statistics.bandCount; i++) {
			const double row = statistics.firstBandRow + 1.0 * i * statistics.rowsPerBand;
			for (unsigned int column = 0; column < Statistics::kBandColumns; column++)
				ASSERT_NEAR(statistics.bands[i][column] * 4095, 2 * row + 200 * column, 0.01);
		}
	}
}

TEST(Statistics, SmallPicturesCountEveryCellOnce)
{
	for (Size size : { Size{ 2, 2 }, { 4, 4 }, { 30, 50 }, { 322, 242 } }) {
		const Statistics statistics = measure(flatFrame({ size, 8, Cfa::RGGB }, { 0, 51, 0 }));

		EXPECT_EQ(total(statistics, &Statistics::Zone::cells), size.area() / 4);
		EXPECT_EQ(statistics.histogram[51], size.area() / 4);
		EXPECT_THAT(statistics.bands[0], testing::Each(testing::FloatEq(0.2F)));
	}
}

} /* namespace */
} /* namespace parcam::isp::test */
