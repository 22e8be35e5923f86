/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Day and night in lights and over times that the simulator does not reach */

#include "ipa/algorithms/day_night.h"

#include "support/matchers.h"

namespace parcam::ipa {
namespace {

using Rgb = DayNight::Rgb;

/* A camera at ten frames a second, under a sky whose infrared doubles the reading. */
struct Porch {
	Porch(const NightOptions &options, bool isMono)
		: mono(isMono)
	{
		dayNight.start(options, mono);
	}

	void run(Duration time)
	{
		const Rgb sky({ 0.55, 1.0, 0.55 });
		const Rgb infrared({ 1.05, 1.0, 0.95 });

		for (const TimePoint end = now + time; now < end; now += 100ms) {
			const NightState before = dayNight.state();
			const double unseen = before.filterOut ? lux + otherLamp + (before.lampOn ? lamp : 0.0) : 0.0;
			const Rgb seen = sky * lux + infrared * unseen;

			dayNight.observe({ now, 30ms, mono ? Rgb(seen.g()) : seen });
			filterMoves += dayNight.state().filterOut != before.filterOut;
			lampSwitches += dayNight.state().lampOn != before.lampOn;
		}
	}

	const bool mono;
	DayNight dayNight;
	TimePoint now{ 1s };
	double lux = 1.0;
	double lamp = 50.0;
	double otherLamp = 0.0;
	unsigned int filterMoves = 0;
	unsigned int lampSwitches = 0;
};

class DayAndNight : public testing::TestWithParam<bool>
{
};

INSTANTIATE_TEST_SUITE_P(Mono, DayAndNight, testing::Bool());

TEST_P(DayAndNight, NoSteadyLightSwitchesToAndFro)
{
	for (double lux = 0.5; lux < 100.0; lux *= 1.2) {
		Porch porch({}, GetParam());
		porch.run(10s);
		porch.lux = lux;
		porch.run(1500s);

		EXPECT_EQ(porch.filterMoves, porch.dayNight.night() ? 1U : 2U) << lux;
		EXPECT_EQ(porch.lampSwitches, porch.filterMoves) << lux;
		EXPECT_TRUE(porch.dayNight.night() ? lux < 25.0 : lux > 10.0) << lux;
	}
}

TEST_P(DayAndNight, ALampWithItsOwnPhotocellIsNoDayAndDoesNotHideTheDawn)
{
	Porch porch({ .hasLamp = false }, GetParam());
	porch.otherLamp = 3000.0;
	porch.run(3600s);
	EXPECT_EQ(porch.filterMoves, 1U);

	porch.lux = 30.0;
	porch.otherLamp = 0.0;
	porch.run(5s);
	EXPECT_FALSE(porch.dayNight.night());
}

TEST_P(DayAndNight, ALampThatComesOnLaterIsCheckedOnceAndNeverBringsColour)
{
	Porch porch({}, GetParam());
	porch.run(10s);
	porch.otherLamp = 500.0;

	for (unsigned int frame = 0; frame < 20000; frame++) {
		porch.run(100ms);
		ASSERT_TRUE(porch.dayNight.night());
	}
	EXPECT_EQ(porch.filterMoves, 3U);
}

TEST_P(DayAndNight, ALightThatComesOnAsTheWallMovesAwayIsFoundInTheEnd)
{
	Porch porch({}, GetParam());
	porch.lamp = 2000.0;
	porch.run(10s);

	porch.lamp = 1300.0;
	porch.lux = 100.0;
	porch.run(610s);
	EXPECT_FALSE(porch.dayNight.night());
}

} /* namespace */
} /* namespace parcam::ipa */
