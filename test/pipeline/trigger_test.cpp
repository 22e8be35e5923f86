/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Triggered cameras as an application sees them */

#include "rig.h"

namespace parcam::test {
namespace {

using Trigger = testing::TestWithParam<std::string>;

/* The chart's middle, in linear light, over that of an untriggered stream once AE has settled. */
TEST_P(Trigger, AeFindsTheLevelFromShotToShotAndCountsTheStrobe)
{
	const auto level = [](const Shot &shot) { return shot.level() * shot.get(controls::DigitalGain); };

	double usual = 0.0;
	{
		Rig rig(GetParam(), "lux: 420", quick(GetParam()));
		rig->configure({ StreamRole::Raw });
		usual = level(rig->capture(20).back());
	}

	for (const std::string mode : { "request", "pin" }) {
		Rig rig(GetParam(), "lux: 20, trigger_hz: 3",
			fmt::format("{}, trigger: {}, strobe: {{}}", quick(GetParam()), mode));
		rig->configure({ StreamRole::Raw });
		rig->onEdges = mode == "pin";
		ASSERT_EQ(rig->start(), 0);

		int64_t firstEdge = 0;
		for (unsigned int count = 0; count < 7; count++) {
			rig->queue();
			const Shot shot = rig->take();
			ASSERT_TRUE(shot.good);
			firstEdge = count ? firstEdge : shot.timestamp;
			if (rig->onEdges) {
				EXPECT_NEAR(static_cast<double>(shot.timestamp - firstEdge), count * 1e9 / 3, 10.0);
			}
			if (mode == "request" || count > 3) {
				EXPECT_NEAR(level(shot) / usual, 1.0, 0.2) << mode << " " << count;
			}
		}

		rig->stop();
		EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("Resetting")));
	}
}

INSTANTIATE_TEST_SUITE_P(Sensors, Trigger, testing::ValuesIn(sensors()), sensorName);

TEST(Triggers, AtTheRealPaceNoExposureIsOlderThanItsRequest)
{
	for (const std::string sensor : { "adcs1121", "lz0p3821" }) {
		Rig rig(std::vector{
			fmt::format("- {{ id: a, sensor: {}, trigger: request, simulate: {{}} }}", sensor) });
		rig->configure({ StreamRole::Raw });
		ASSERT_EQ(rig->start(), 0);

		for (unsigned int count = 0; count < 5; count++) {
			const std::chrono::nanoseconds queued = std::chrono::steady_clock::now().time_since_epoch();
			rig->queue(manual(15000, 1.0F));
			const Shot shot = rig->take();
			const int64_t exposure = shot.get(controls::ExposureTime);
			EXPECT_GT(shot.get(controls::SensorTimestamp) - 1000 * exposure, queued.count());
		}
		rig->stop();
	}
}

TEST(Triggers, ACameraThatWaitsForAnEdgeStopsAtOnce)
{
	Rig rig(std::vector<std::string>{
		"- { id: a, sensor: adcs1121, trigger: pin, simulate: { trigger_hz: 0.01 } }" });
	rig->configure({ StreamRole::Raw });
	for (unsigned int run = 0; run < 2; run++) {
		ASSERT_EQ(rig->start(), 0);
		rig->queue();
		EXPECT_EQ(rig->stop().size(), 1U);
	}
}

} /* namespace */
} /* namespace parcam::test */
