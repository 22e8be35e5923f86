/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bridge's arithmetic. The expected values were worked out on paper. */

#include "parcam/capture/bridge/plan.h"

#include "support/matchers.h"

#include "formats.h"

namespace parcam::bridge {
namespace {

using test::linesOf;
using test::messageOf;
using testing::AllOf;
using testing::FieldsAre;
using testing::HasSubstr;

Link linkAt(double linkMhz, unsigned int lanes = 2, double referenceMhz = 24.0)
{
	return planLink({ .referenceHertz = static_cast<uint64_t>(referenceMhz * 1e6),
			  .lanes = lanes,
			  .linkHertz = static_cast<uint64_t>(linkMhz * 1e6) });
}

Result<LinePlan> planned(const test::LineFormat &lines, const Link &link = linkAt(252))
{
	return planLine(link, lines.format, lines.storage);
}

TEST(BridgeLink, ThePllIsExactWhereItCanBe)
{
	EXPECT_EQ(linkAt(252).pll, (Pll{ 1, 21, 0 }));
	EXPECT_EQ(linkAt(500).pll, (Pll{ 3, 125, 0 }));
	EXPECT_EQ(linkAt(150).pll, (Pll{ 1, 25, 1 }));
	EXPECT_EQ(linkAt(62.5).pll, (Pll{ 6, 125, 2 }));
	EXPECT_EQ(linkAt(252, 2, 27).pll, (Pll{ 3, 56, 0 }));
}

TEST(BridgeLink, OtherwiseItIsTheNearestInRange)
{
	/* 27 / 2 x 37 is 499.5 MHz, which the oscillator cannot do. 27 / 5 x 93 is next. */
	EXPECT_EQ(linkAt(250, 2, 27).pll, (Pll{ 5, 93, 0 }));
	EXPECT_EQ(linkAt(250, 2, 27).laneRate, 502'200'000U);
}

TEST(BridgeLink, CountsDphyTimesInByteClocks)
{
	/* 63 MHz. 50, 38 and 262 ns are 3.2, 2.4 and 16.5 clocks; 60, 163, 48, 117 and 92 ns follow likewise. */
	EXPECT_THAT(linkAt(252).counts, FieldsAre(3149, 3, 2, 16, 4, 11, 3, 7, 6, 15749));
}

TEST(BridgeLine, TheHeadStartIsExact)
{
	/* 2194 x (1 - 891 / 1008) is 254.7 samples. 255 of 12 bits are 95.6 words. */
	EXPECT_THAT(*planned(linesOf(2194, 12, 74.25, 2200)), FieldsAre(12, 3291, 255, 97));
	/* 2194 x (1 - 445.5 / 1008) is 1224.3, and 459.4 words. */
	EXPECT_THAT(*planned(linesOf(2194, 12, 37.125, 2200)), FieldsAre(12, 3291, 1225, 461));
	/* 1644 x (1 - 742.5 / 1008) is 433.02, and 135.6 words. */
	EXPECT_THAT(*planned(linesOf(1644, 10, 74.25, 1650)), FieldsAre(10, 2055, 434, 137));
	/* 700 x (1 - 98.16 / 1008) is 631.8, and 158 words. */
	EXPECT_THAT(*planned(linesOf(700, 8, 12.27, 780)), FieldsAre(8, 700, 632, 159));
	/* At equal rates nothing need be ahead, but a word must be whole. */
	EXPECT_THAT(*planned(linesOf(1000, 12, 84, 1200)), FieldsAre(12, 1500, 0, 1));
}

TEST(BridgeLine, TheLevelIsNeverMoreThanTheLine)
{
	EXPECT_EQ(planned(linesOf(160, 8, 0.083, 178))->fifoLevel, 40U);
}

TEST(BridgeLine, ALineThatMayPauseIsHeldWhole)
{
	test::LineFormat lines = linesOf(640, 10, 5.556, 680);
	EXPECT_EQ(planned(lines)->fifoLevel, 191U);

	lines.format.raster.pulseLines = 0;
	EXPECT_EQ(planned(lines)->fifoLevel, 200U);
}

TEST(BridgeLine, ARefusalSaysWhatToChange)
{
	EXPECT_THAT(messageOf(planned(linesOf(2192, 12, 74.25, 2200), linkAt(252, 1))),
		    AllOf(HasSubstr("1 x 504 Mbit/s"), HasSubstr("come at 891 Mbit/s"), HasSubstr("raise link_mhz")));
	EXPECT_THAT(messageOf(planned(linesOf(2192, 12, 74.25, 2200), linkAt(225))),
		    AllOf(HasSubstr("and a line 29.63 us"), HasSubstr("raise link_mhz")));
	/* 2192 x (1 - 445.5 / 2016) is 1707.6 samples, or 641 words. */
	EXPECT_THAT(messageOf(planned(linesOf(2192, 12, 37.125, 2200), linkAt(252, 4))),
		    AllOf(HasSubstr("head start of 1708"), HasSubstr("it has 511"), HasSubstr("lower link_mhz")));

	EXPECT_THAT(messageOf(planned(linesOf(2196, 12, 74.25, 2200))), HasSubstr("let 2194 through"));
	EXPECT_THAT(messageOf(planned(linesOf(2190, 10, 74.25, 2200))), HasSubstr("multiple of 4"));
	EXPECT_THAT(messageOf(planned(linesOf(640, 16, 10, 700))), HasSubstr("capture.bus_width"));
	EXPECT_THAT(messageOf(planned(linesOf(640, 8, 101, 700))), HasSubstr("up to 100 MHz"));
}

} /* namespace */
} /* namespace parcam::bridge */
