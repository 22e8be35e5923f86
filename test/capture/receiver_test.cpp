/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a kernel driver reports of frame starts */

#include "parcam/capture/event_queue.h"

#include "support/matchers.h"

namespace parcam::capture {
namespace {

constexpr Duration kReadout = 30ms;
constexpr Duration kLine = 30us;
constexpr Duration kPeriod = 33ms;
constexpr TimePoint kOrigin{ 100s };

bool holds(const FrameStart &start, TimePoint truth)
{
	return std::chrono::abs(start.time - truth) <= start.uncertainty;
}

class Events : public testing::Test
{
protected:
	using Stamp = EventQueue::Stamp;

	static ReceiverFormat format()
	{
		ReceiverFormat format;
		format.raster.size = { 1000, 1000 };
		format.raster.pulseLines = 2;
		format.readoutDuration = kReadout;
		format.lineDuration = kLine;
		return format;
	}

	bool fill(uint32_t sequence, int periods, bool afterUnderrun = false)
	{
		const TimePoint end = kOrigin + periods * kPeriod + kReadout;
		return queue_.filled({ sequence, end, Stamp::End, afterUnderrun, {} });
	}

	bool fill(uint32_t sequence, TimePoint timestamp, Stamp stamp)
	{
		return queue_.filled({ sequence, timestamp, stamp, false, {} });
	}

	FrameStart takeStart()
	{
		const Event event = queue_.take();
		const auto *end = std::get_if<FrameEnd>(&event);
		return end ? end->start.value() : std::get<FrameStart>(event);
	}

	/* An end that brings its own start shows as both. */
	std::string drain()
	{
		std::string text;
		for (Event event = queue_.take(); event.index(); event = queue_.take()) {
			const auto *end = std::get_if<FrameEnd>(&event);
			if (const std::optional<FrameStart> start = end ? end->start : std::get<FrameStart>(event))
				text += fmt::format("S{} ", start->sequence);
			if (end)
				text += fmt::format("E{} ", end->sequence);
		}
		return text;
	}

	EventQueue queue_{ format() };
};

TEST_F(Events, AreNumberedFromTheFirstStartAndPutInOrder)
{
	queue_.frameSync(UINT32_MAX, kOrigin);
	queue_.frameSync(0, kOrigin + kPeriod);
	queue_.frameSync(1, kOrigin + 2 * kPeriod);

	EXPECT_FALSE(fill(UINT32_MAX - 1, -1));
	EXPECT_TRUE(fill(UINT32_MAX, 0));
	EXPECT_TRUE(fill(0, 1));
	EXPECT_EQ(drain(), "S0 E0 S1 E1 S2 ");
}

TEST_F(Events, AMissingEventIsMadeUpFromTheTimestamp)
{
	queue_.frameSync(0, kOrigin);
	fill(0, 0);
	fill(1, 1);
	EXPECT_EQ(drain(), "S0 E0 S1 E1 ");
}

TEST_F(Events, ALateEventOrStampIsTakenBackToThePulse)
{
	for (const int late : { 0, 3, 6 }) {
		const TimePoint reported = kOrigin + (2 + late) * kLine;

		queue_ = EventQueue(format(), { 0.0, 6.0 });
		queue_.frameSync(0, reported + 10us);
		const FrameStart start = takeStart();
		EXPECT_TRUE(holds(start, kOrigin)) << late;
		EXPECT_LT(start.uncertainty, 4 * kLine);

		queue_ = EventQueue(format(), { 0.0, 6.0 });
		fill(0, reported, Stamp::Start);
		EXPECT_LT(std::chrono::abs(takeStart().time - kOrigin), 3.01 * kLine) << late;
	}
}

TEST_F(Events, AStampAtTheEndAllowsForTheLinesThatRoundingAdded)
{
	queue_ = EventQueue(format(), {}, 7);
	fill(0, kOrigin + kReadout + 7 * kLine, Stamp::End);
	EXPECT_LT(std::chrono::abs(takeStart().time - kOrigin), 1us);
}

TEST_F(Events, AStampAtTheNextStartServesAsThatFramesEvent)
{
	EXPECT_FALSE(fill(1, kOrigin + kPeriod + 2 * kLine, Stamp::NextStart));
	const FrameStart start = takeStart();
	EXPECT_EQ(start.sequence, 1U);
	EXPECT_TRUE(holds(start, kOrigin + kPeriod));

	EXPECT_TRUE(fill(2, kOrigin + 2 * kPeriod, Stamp::NextStart));
	/* Frame 4 was written over 2 and 3. */
	EXPECT_FALSE(fill(5, kOrigin + 5 * kPeriod, Stamp::NextStart));
	EXPECT_TRUE(fill(6, kOrigin + 6 * kPeriod, Stamp::NextStart));
	EXPECT_EQ(drain(), "E1 S2 S5 E5 S6 ");
}

TEST_F(Events, APulseCountsThoughItsFrameNeverEnds)
{
	queue_.frameSync(0, kOrigin);
	queue_.frameSync(1, kOrigin + kPeriod);
	queue_.frameSync(1, kOrigin + 2 * kPeriod);
	EXPECT_FALSE(fill(0, kOrigin, Stamp::Start));
	EXPECT_TRUE(fill(1, kOrigin + 2 * kPeriod, Stamp::Start));
	EXPECT_EQ(drain(), "S0 S1 S2 E2 ");

	queue_ = EventQueue(format());
	fill(1, kOrigin + kPeriod, Stamp::NextStart);
	EXPECT_FALSE(fill(1, kOrigin + 2 * kPeriod, Stamp::NextStart));
	EXPECT_TRUE(fill(2, kOrigin + 3 * kPeriod, Stamp::NextStart));
	EXPECT_EQ(drain(), "S1 S2 E2 S3 ");
}

TEST_F(Events, ARewindForgetsTheFrameThatTheDriverStillHolds)
{
	queue_.frameSync(7, kOrigin);
	queue_.rewind(kOrigin + 1s);
	EXPECT_FALSE(fill(7, kOrigin, Stamp::Start));
	queue_.frameSync(8, kOrigin + 2s);
	EXPECT_TRUE(fill(8, kOrigin + 2s, Stamp::Start));
	EXPECT_EQ(drain(), "S0 E0 ");

	queue_.rewind(kOrigin + 3s);
	EXPECT_FALSE(fill(9, kOrigin + 4s, Stamp::NextStart));
	EXPECT_TRUE(fill(10, kOrigin + 4s + kPeriod, Stamp::NextStart));
	EXPECT_EQ(drain(), "S0 E0 S1 ");
}

TEST_F(Events, FramesThatTheDriverDidNotCountLeaveAGap)
{
	fill(0, 0);
	fill(1, 1, true);
	fill(2, 9, true);
	fill(3, 10);
	EXPECT_EQ(drain(), "S0 E0 S1 E1 S6 E6 S7 E7 ");
}

} /* namespace */
} /* namespace parcam::capture */
