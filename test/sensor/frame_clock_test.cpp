/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sensor's rate, and frame starts from a receiver that only stamps its buffers */

#include "parcam/sensor/frame_clock.h"

#include "support/matchers.h"

namespace parcam::sensor {
namespace {

constexpr Duration kReadout = 30ms;
constexpr Duration kLine = 30us;
constexpr Duration kPeriod = 33ms;
constexpr TimePoint kOrigin{ 100s };

/* Plays a driver that forecasts each frame one nominal period after the last. */
struct BufferRig {
	FrameStart frame(TimePoint start, Duration readout = kReadout)
	{
		isNew = clock.started({ sequence++, start + readout - kReadout }, FrameClock::Source::Buffer);
		clock.expect(clock.last()->widened.time + kPeriod);
		return clock.last()->start;
	}

	FrameClock clock{ kLine, kReadout };
	uint32_t sequence = 0;
	bool isNew = false;
};

bool holds(const FrameStart &start, TimePoint truth)
{
	return std::chrono::abs(start.time - truth) <= start.uncertainty;
}

TEST(FrameClock, PredictsOnceForecastsHaveHeld)
{
	BufferRig rig;
	for (int n = 0; n < 3; n++) {
		EXPECT_FALSE(rig.clock.prediction());
		rig.frame(kOrigin + n * kPeriod);
	}

	const FrameStart next = rig.clock.prediction().value();
	EXPECT_EQ(next.sequence, 3U);
	EXPECT_TRUE(holds(next, kOrigin + 3 * kPeriod));
	EXPECT_LT(next.uncertainty, 200us);
}

TEST(FrameClock, CoversLateInterrupts)
{
	BufferRig rig;
	for (int n = 0; n < 40; n++) {
		const TimePoint start = kOrigin + n * kPeriod;
		const std::optional<FrameStart> predicted = rig.clock.prediction();
		EXPECT_TRUE(!predicted || holds(*predicted, start)) << n;
		EXPECT_TRUE(holds(rig.frame(start, kReadout + (n % 3 == 1 ? 900us : 20us)), start)) << n;
	}

	EXPECT_LT(rig.clock.prediction().value().uncertainty, 2ms);
}

TEST(FrameClock, OwnsUpToAWrongClockAndPredictsNothing)
{
	for (const double stretch : { 0.75, 1.35 }) {
		BufferRig rig;
		rig.frame(kOrigin, kReadout * stretch);

		for (int n = 1; n < 12; n++) {
			const TimePoint start = kOrigin + n * kPeriod * stretch;
			EXPECT_TRUE(holds(rig.frame(start, kReadout * stretch), start)) << stretch << " " << n;
			EXPECT_FALSE(rig.clock.prediction());
		}
	}
}

TEST(FrameClock, OneSurpriseDoesNotSpoilTheFramesAfterIt)
{
	BufferRig rig;
	for (int n = 0; n < 6; n++)
		rig.frame(kOrigin + n * kPeriod + (n >= 4 ? 20ms : 0ms));

	EXPECT_LT(rig.clock.prediction().value().uncertainty, 200us);
}

TEST(FrameClock, APredictedStartComesOnceAndIsThenCorrected)
{
	/* The second receiver lost count, and gives the predicted frame a higher number. */
	for (const uint32_t number : { 4, 8 }) {
		BufferRig rig;
		for (int n = 0; n < 4; n++)
			rig.frame(kOrigin + n * kPeriod);

		EXPECT_TRUE(rig.clock.started(rig.clock.prediction().value(), FrameClock::Source::Prediction));
		rig.clock.expect(kOrigin + 5 * kPeriod);
		EXPECT_FALSE(rig.clock.prediction());

		rig.sequence = number;
		rig.frame(kOrigin + 4 * kPeriod + 50us);
		EXPECT_EQ(rig.isNew, number != 4);
		EXPECT_EQ(rig.clock.frames().size(), 5U);
		EXPECT_EQ(rig.clock.find(number)->start.time, kOrigin + 4 * kPeriod + 50us);
		EXPECT_FALSE(rig.clock.last()->restarted);
	}
}

TEST(FrameClock, NeitherAStallNorALostFrameMovesTheRate)
{
	BufferRig rig;
	for (uint32_t n = 0; n < 100; n += n % 10 == 8 ? 2 : 1) {
		rig.sequence = n;
		rig.frame(kOrigin + n * kPeriod * 1.02 + (n / 7) * 20ms);
		if (n < 7)
			EXPECT_FALSE(rig.clock.rate());
		else
			EXPECT_NEAR(rig.clock.rate().value(), 1.02, 1e-6) << n;
	}
}

} /* namespace */
} /* namespace parcam::sensor */
