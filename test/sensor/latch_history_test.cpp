/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames' states when writes are late or fail and starts are vague or missing */

#include "fake_wiring.h"

namespace parcam::test {

using namespace sensor;
using testing::HasSubstr;

namespace {

/* The IMX322 on I2C latches 6 lines into a frame, and shows the shutter a frame later. */
class LatchHistory : public testing::Test
{
protected:
	LatchHistory()
	{
		fake_.start(old_);
		fake_.frameWith(0, old_);
	}

	void writeAt(TimePoint time)
	{
		fake_.time().sleepUntil(time);
		ASSERT_OK(fake_.driver().write(new_));
	}

	std::optional<Settings> actual(uint32_t sequence)
	{
		const std::optional<FrameState> state = fake_.end(sequence);
		return state ? std::optional(state->actual) : std::nullopt;
	}

	FakeWiring fake_{ "sensor: imx322" };
	const Settings old_ = makeSettings(fake_.mode, 100);
	const Settings new_ = makeSettings(fake_.mode, 700);
};

TEST_F(LatchHistory, AWriteAsTheWindowClosesIsOnTime)
{
	fake_.frame(1);
	writeAt(fake_.driver().writeWindow().closes);
	EXPECT_EQ(fake_.driver().expected(2), old_);
	EXPECT_EQ(fake_.driver().expected(3), new_);

	fake_.frame(2);
	fake_.frame(3);
	EXPECT_EQ(actual(0), std::nullopt);
	EXPECT_EQ(actual(2), old_);
	EXPECT_EQ(actual(3), new_);
}

TEST_F(LatchHistory, ALateWriteWaitsForTheLatchAndLandsAFrameLater)
{
	fake_.frame(1);
	writeAt(fake_.frameTime(2));
	EXPECT_GT(fake_.when("i2c 1a 01 04 01"), fake_.frameTime(2) + 6 * fake_.mode.lineDuration);
	EXPECT_EQ(fake_.driver().expected(3), old_);

	for (uint32_t frame : { 2, 3, 4 })
		fake_.frame(frame);
	EXPECT_EQ(actual(3), old_);
	EXPECT_EQ(actual(4), new_);
}

TEST_F(LatchHistory, AWriteThatIsInterruptedAcrossTheLatchLeavesNoState)
{
	fake_.frame(1);
	fake_.hook = [this](const std::string &line) {
		if (line == "i2c 1a 01 04 00")
			fake_.time().sleepUntil(fake_.frameTime(2) + 1ms);
		return Status();
	};
	writeAt(fake_.frameTime(1) + 10ms);

	for (uint32_t frame : { 2, 3, 4 })
		fake_.frame(frame);
	EXPECT_EQ(actual(3), std::nullopt);
	EXPECT_EQ(actual(4), new_);
}

TEST_F(LatchHistory, AStartTooVagueToOrderAWriteLeavesNoState)
{
	fake_.frame(1);
	writeAt(fake_.frameTime(2) - 5ms);

	fake_.frame(2, 6ms);
	fake_.frame(3, 6ms);
	fake_.frame(4, 6ms);
	EXPECT_EQ(actual(3), std::nullopt);
	EXPECT_EQ(actual(4), new_);
}

TEST_F(LatchHistory, AMissedStartDoesNotMatterToAWriteWellBeforeIt)
{
	fake_.frameWith(1, new_);
	EXPECT_EQ(actual(2), old_);
	fake_.frame(3);
	EXPECT_EQ(actual(3), new_);
}

TEST_F(LatchHistory, AMissedStartNearAWriteLeavesNoState)
{
	fake_.frame(1);
	writeAt(fake_.frameTime(2) - 5ms);
	fake_.frame(3);
	EXPECT_EQ(actual(3), std::nullopt);
}

TEST_F(LatchHistory, AFailedWriteSpoilsFramesUntilItIsRepeated)
{
	fake_.frame(1);
	fake_.hook = [](const std::string &line) {
		return line.starts_with("i2c 1a 02 02") ? error(EIO, "no acknowledge") : Status();
	};
	EXPECT_EQ(messageOf(fake_.driver().write(new_)), "no acknowledge");

	fake_.hook = nullptr;
	fake_.frameWith(2, new_);
	EXPECT_THAT(fake_.take(), testing::ElementsAre("i2c 1a 01 04 01", "i2c 1a 02 02 01 a9", "i2c 1a 01 04 00"));

	fake_.frame(3);
	fake_.frame(4);
	EXPECT_EQ(actual(3), std::nullopt);
	EXPECT_EQ(actual(4), new_);
}

TEST_F(LatchHistory, TheFirstFrameAfterAStallIsInvalidAsAfterAStart)
{
	for (uint32_t frame : { 1, 2, 3 })
		fake_.frame(frame);

	fake_.driver().stalledBefore(2);
	EXPECT_EQ(actual(2), std::nullopt);
	EXPECT_EQ(actual(3), old_);
}

TEST_F(LatchHistory, OneWriteHoldsForAsLongAsNothingChanges)
{
	for (uint32_t frame = 1; frame < 200; frame++)
		fake_.frameWith(frame, old_);
	EXPECT_EQ(actual(199), old_);
}

TEST_F(LatchHistory, TheNextStartMovesOnWithAFrameThatOnlyEnded)
{
	actual(1);
	EXPECT_LT(std::chrono::abs(fake_.driver().nextFrameStart() - fake_.frameTime(2)), 1us);
}

TEST_F(LatchHistory, AFailedStartCanBeStoppedAndRepeated)
{
	ASSERT_OK(fake_.driver().stop());
	fake_.hook = [](const std::string &) { return Status(error(EIO, "no acknowledge")); };
	EXPECT_FALSE(fake_.driver().start(fake_.mode, new_, fake_.clock));

	fake_.hook = nullptr;
	fake_.start(new_);
	fake_.frame(0);
	fake_.frame(1);
	EXPECT_EQ(actual(1), new_);
	EXPECT_EQ(fake_.registers.at(0x0203), (1125 - 700) % 256);
}

TEST_F(LatchHistory, RefusesCallsOutsideAStream)
{
	ASSERT_OK(fake_.driver().stop());
	EXPECT_THAT(messageOf(fake_.driver().write(new_)), HasSubstr("outside a frame"));
	EXPECT_EQ(fake_.driver().expected(5), std::nullopt);
}

} /* namespace */

} /* namespace parcam::test */
