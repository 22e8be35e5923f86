/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Stalls that cut no frame, which the chip models cannot make, and timing that is no stall */

#include "pipeline/vitals.h"

#include "support/matchers.h"

namespace parcam::pipeline {
namespace {

using Arrival = Vitals::Arrival;

/* The time before a frame, in milliseconds: what the driver expected, and what passed. */
struct Period {
	double expected;
	double measured;
	bool damaged = false;
};

/* The number of the first frame that calls for a reset. */
std::optional<uint32_t> firstFault(const std::vector<Period> &periods)
{
	sensor::Mode mode;
	mode.lineDuration = 30us;
	Vitals vitals(mode);

	TimePoint time{};
	vitals.streamStarted(time);

	for (uint32_t sequence = 0; sequence < periods.size(); sequence++) {
		const Period &period = periods[sequence];
		const TimePoint due = time + period.expected * 1ms + mode.lineDuration;
		time += period.measured * 1ms;

		const Arrival arrival = period.damaged ? Arrival::Damaged : Arrival::Whole;
		if (!vitals.frameStarted({ sequence, time, 15us }, due) || !vitals.frameEnded(sequence, arrival))
			return sequence;
	}

	return std::nullopt;
}

std::vector<Period> afterTen(const Period &steady, const std::vector<Period> &rest)
{
	std::vector<Period> periods(10, steady);
	periods.insert(periods.end(), rest.begin(), rest.end());
	return periods;
}

TEST(Vitals, ALateFrameInASteadyStreamIsAStall)
{
	EXPECT_EQ(firstFault(afterTen({ 33, 33 }, { { 33, 43 } })), 10U);
	EXPECT_EQ(firstFault(afterTen({ 33, 51 }, { { 33, 61 } })), 10U);
}

TEST(Vitals, AWrongClockAndALateTimestampAreNone)
{
	EXPECT_EQ(firstFault(afterTen({ 33, 51 }, {})), std::nullopt);
	EXPECT_EQ(firstFault(afterTen({ 33, 33 }, { { 33, 35 }, { 33, 31 }, { 33, 33 } })), std::nullopt);
}

TEST(Vitals, AFrameLengthThatLatchesLaterThanThoughtIsNone)
{
	EXPECT_EQ(firstFault(afterTen({ 200, 200 }, { { 33, 200 }, { 33, 200 }, { 33, 33 }, { 33, 33 }, { 33, 33 } })),
		  std::nullopt);
}

TEST(Vitals, AfterADamagedFrameTheNextMustBeOnTime)
{
	EXPECT_EQ(firstFault({ { 33, 33 }, { 33, 33, true }, { 33, 33 } }), std::nullopt);
	EXPECT_EQ(firstFault({ { 33, 33 }, { 33, 33, true }, { 33, 34 } }), 2U);
	EXPECT_EQ(firstFault({ { 33, 33 }, { 33, 33, true }, { 33, 20 } }), 2U);
}

TEST(Vitals, TheFrameAfterALostOneIsSuspectUnlessEveryOtherIsLost)
{
	Vitals vitals({});
	const auto suspect = [&](uint32_t sequence) {
		EXPECT_OK(vitals.frameEnded(sequence, Arrival::Whole));
		return vitals.suspect();
	};

	EXPECT_FALSE(suspect(0));
	EXPECT_TRUE(suspect(2));
	EXPECT_FALSE(suspect(3));

	unsigned int suspects = 0;
	for (uint32_t sequence = 5; sequence < 200; sequence += 2)
		suspects += suspect(sequence);
	EXPECT_LE(suspects, 4U);

	for (uint32_t sequence = 200; sequence < 220; sequence++)
		EXPECT_FALSE(suspect(sequence));
	EXPECT_TRUE(suspect(221));
}

} /* namespace */
} /* namespace parcam::pipeline */
