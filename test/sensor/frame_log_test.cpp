/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames' states when writes are late or fail and starts are vague or missing */

#include "bench.h"

namespace parcam::test {

using namespace sensor;
using testing::HasSubstr;

namespace {

/* The IMX322 on I2C latches 6 lines into a frame, and shows the shutter a frame later. */
class FrameLog : public testing::Test
{
protected:
	FrameLog()
	{
		bench_.start(old_);
		bench_.frameWith(0, old_);
	}

	void writeAt(TimePoint time)
	{
		bench_.time().sleepUntil(time);
		ASSERT_OK(bench_.driver().write(new_));
	}

	std::optional<Settings> actual(uint32_t sequence)
	{
		const std::optional<FrameState> state = bench_.end(sequence);
		return state ? std::optional(state->actual) : std::nullopt;
	}

	Bench bench_{ "sensor: imx322" };
	const Settings old_ = makeSettings(bench_.mode, 100);
	const Settings new_ = makeSettings(bench_.mode, 700);
};

TEST_F(FrameLog, AWriteAsTheWindowClosesIsOnTime)
{
	bench_.frame(1);
	writeAt(bench_.driver().writeWindow().closes);
	EXPECT_EQ(bench_.driver().expected(2), old_);
	EXPECT_EQ(bench_.driver().expected(3), new_);

	bench_.frame(2);
	bench_.frame(3);
	EXPECT_EQ(actual(0), std::nullopt);
	EXPECT_EQ(actual(2), old_);
	EXPECT_EQ(actual(3), new_);
}

TEST_F(FrameLog, ALateWriteWaitsForTheLatchAndLandsAFrameLater)
{
	bench_.frame(1);
	writeAt(bench_.frameTime(2));
	EXPECT_GT(bench_.when("i2c 1a 01 04 01"), bench_.frameTime(2) + 6 * bench_.mode.lineDuration);
	EXPECT_EQ(bench_.driver().expected(3), old_);

	for (uint32_t frame : { 2, 3, 4 })
		bench_.frame(frame);
	EXPECT_EQ(actual(3), old_);
	EXPECT_EQ(actual(4), new_);
}

TEST_F(FrameLog, AWriteThatIsInterruptedAcrossTheLatchLeavesNoState)
{
	bench_.frame(1);
	bench_.hook = [this](const std::string &line) {
		if (line == "i2c 1a 01 04 00")
			bench_.time().sleepUntil(bench_.frameTime(2) + 1ms);
		return Status();
	};
	writeAt(bench_.frameTime(1) + 10ms);

	for (uint32_t frame : { 2, 3, 4 })
		bench_.frame(frame);
	EXPECT_EQ(actual(3), std::nullopt);
	EXPECT_EQ(actual(4), new_);
}

TEST_F(FrameLog, AStartTooVagueToOrderAWriteLeavesNoState)
{
	bench_.frame(1);
	writeAt(bench_.frameTime(2) - 5ms);

	bench_.frame(2, 6ms);
	bench_.frame(3, 6ms);
	bench_.frame(4, 6ms);
	EXPECT_EQ(actual(3), std::nullopt);
	EXPECT_EQ(actual(4), new_);
}

TEST_F(FrameLog, AMissedStartDoesNotMatterToAWriteWellBeforeIt)
{
	bench_.frameWith(1, new_);
	EXPECT_EQ(actual(2), old_);
	bench_.frame(3);
	EXPECT_EQ(actual(3), new_);
}

TEST_F(FrameLog, AMissedStartNearAWriteLeavesNoState)
{
	bench_.frame(1);
	writeAt(bench_.frameTime(2) - 5ms);
	bench_.frame(3);
	EXPECT_EQ(actual(3), std::nullopt);
}

TEST_F(FrameLog, AFailedWriteSpoilsFramesUntilItIsRepeated)
{
	bench_.frame(1);
	bench_.hook = [](const std::string &line) {
		return line.starts_with("i2c 1a 02 02") ? error(EIO, "no acknowledge") : Status();
	};
	EXPECT_EQ(messageOf(bench_.driver().write(new_)), "no acknowledge");

	bench_.hook = nullptr;
	bench_.frameWith(2, new_);
	EXPECT_THAT(bench_.take(), testing::ElementsAre("i2c 1a 01 04 01", "i2c 1a 02 02 01 a9", "i2c 1a 01 04 00"));

	bench_.frame(3);
	bench_.frame(4);
	EXPECT_EQ(actual(3), std::nullopt);
	EXPECT_EQ(actual(4), new_);
}

TEST_F(FrameLog, OneWriteHoldsForAsLongAsNothingChanges)
{
	for (uint32_t frame = 1; frame < 200; frame++)
		bench_.frameWith(frame, old_);
	EXPECT_EQ(actual(199), old_);
}

TEST_F(FrameLog, TheNextStartMovesOnWithAFrameThatOnlyEnded)
{
	actual(1);
	EXPECT_GE(bench_.driver().nextFrameStart(), bench_.frameTime(2));
	EXPECT_LT(bench_.driver().nextFrameStart(), bench_.frameTime(2) + 1ms);
}

TEST_F(FrameLog, AFailedStartCanBeStoppedAndRepeated)
{
	ASSERT_OK(bench_.driver().stop());
	bench_.hook = [](const std::string &) { return Status(error(EIO, "no acknowledge")); };
	EXPECT_FALSE(bench_.driver().start(bench_.mode, new_));

	bench_.hook = nullptr;
	bench_.start(new_);
	bench_.frame(0);
	bench_.frame(1);
	EXPECT_EQ(actual(1), new_);
	EXPECT_EQ(bench_.registers.at(0x0203), (1125 - 700) % 256);
}

TEST_F(FrameLog, RefusesCallsOutsideAStream)
{
	ASSERT_OK(bench_.driver().stop());
	EXPECT_THAT(messageOf(bench_.driver().write(new_)), HasSubstr("outside a frame"));
	EXPECT_THAT(messageOf(bench_.driver().frameStarted({})), HasSubstr("stopped"));
	EXPECT_EQ(bench_.driver().expected(5), std::nullopt);
}

} /* namespace */

} /* namespace parcam::test */
