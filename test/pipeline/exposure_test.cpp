/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Exposure controls, and metadata that matches the pixels */

#include <random>
#include <thread>

#include "rig.h"

namespace parcam::test {
namespace {

class Exposure : public testing::TestWithParam<std::string>
{
};

TEST_P(Exposure, RequestMetadataAndPixelsAgreeWithFewBuffersOrMany)
{
	Rig rig(GetParam(), "scene: flat, lux: 400", GetParam() == "vvl1070" ? "options: { gain: usr }" : "");

	for (unsigned int buffers : { 4, 32 }) {
		const auto config = rig->generate({ StreamRole::Raw });
		config->at(0).bufferCount = buffers;
		rig->configure(*config);

		/* Around what AE chooses, so that nothing clips or drowns. */
		const double usual = rig->capture(8).back().exposure();
		const float leastGain = rig->camera().controls().at(&controls::AnalogueGain).min().get<float>();

		std::mt19937 random(buffers);
		std::vector<std::pair<int32_t, float>> asked;
		const std::vector<Shot> shots = rig->capture(40, [&](unsigned int, ControlList &list) {
			const float gain = leastGain * std::uniform_real_distribution(1.0F, 2.0F)(random);
			const double share = std::uniform_real_distribution(0.6, 1.0)(random);
			asked.emplace_back(std::min(usual / leastGain, 25000.0) * share, gain);
			list = manual(asked.back().first, gain);
		});

		for (size_t i = 0; i < shots.size(); i++) {
			const Shot &shot = shots[i];
			EXPECT_NEAR(shot.get(controls::ExposureTime), asked[i].first, asked[i].first * 0.065) << i;
			EXPECT_NEAR(shot.get(controls::AnalogueGain), asked[i].second, asked[i].second * 0.08) << i;
			EXPECT_NEAR(shot.level() / shot.exposure() / (shots[0].level() / shots[0].exposure()), 1.0,
				    0.02)
				<< i;
			EXPECT_EQ(shot.get(controls::AeState), controls::AeStateIdle);
			if (i && GetParam() != "vvl1070") {
				EXPECT_EQ(shot.sequence, shots[i - 1].sequence + 1) << "at the full frame rate";
			}
		}
	}
}

TEST_P(Exposure, FollowsALightStepAndReportsIt)
{
	Rig rig(GetParam(), "lux: 400, light: [{ frame: 15, lux: 1600 }]");
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(26);
	const Shot &before = *std::ranges::find(shots, 14, &Shot::sequence);
	const Shot &step = *std::ranges::find(shots, 15, &Shot::sequence);

	EXPECT_EQ(before.get(controls::AeState), controls::AeStateConverged);
	EXPECT_EQ(step.get(controls::AeState), controls::AeStateSearching);
	EXPECT_EQ(shots.back().get(controls::AeState), controls::AeStateConverged);
	EXPECT_NEAR(before.exposure() / shots.back().exposure(), 4.0, 0.4);
	EXPECT_NEAR(before.get(controls::Lux), 400, 120);
	EXPECT_NEAR(shots.back().get(controls::Lux) / before.get(controls::Lux), 4.0, 0.2);
}

TEST_P(Exposure, WarnsOfAClockThatIsOff)
{
	for (double error : { 0.0, 0.35, -0.35 }) {
		/* Without a trace: the model rightly objects to such a clock. */
		Rig rig(std::vector{
			fmt::format("- {{ id: a, sensor: {}, simulate: {{ pace: free, clock_error: {} }} }}",
				    GetParam(), error) });
		rig->configure({ StreamRole::Raw });
		const std::vector<Shot> shots = rig->capture(8, {}, manual(5000, 1.0F));

		const double expected = 1e6 / static_cast<double>(shots.back().get(controls::FrameDuration));
		if (error == 0.0)
			EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("fps")));
		else
			EXPECT_THAT(rig.log(),
				    testing::AllOf(testing::HasSubstr(
							   fmt::format("at {:.2f} fps",
								       1 / secondsBetween(shots[6], shots[7]))),
						   testing::HasSubstr(fmt::format("expected {:.2f} fps", expected))));
	}
}

INSTANTIATE_TEST_SUITE_P(Sensors, Exposure, testing::ValuesIn(sensors()), sensorName);

TEST(Exposures, StepsOfOneLineEachShow)
{
	constexpr double kLine = 29.63;
	Rig rig("imx322", "scene: flat, lux: 10000");
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(12, [](unsigned int request, ControlList &list) {
		list = manual(std::lround((request + 9.7) * kLine), 1.0F);
	});

	for (size_t i = 1; i < shots.size(); i++) {
		const double lines = static_cast<double>(i) + 9.7;
		EXPECT_NEAR(shots[i].get(controls::ExposureTime), lines * kLine, 1.0);
		EXPECT_NEAR(shots[i].level() / shots[i - 1].level(), lines / (lines - 1), 0.005);
		EXPECT_EQ(shots[i].get(controls::DigitalGain), 1.0F);
	}
}

TEST(Exposures, TheFrameLimitClampsTheShutterUntilBothAreRaised)
{
	Rig rig("imx322", "scene: flat, lux: 40");
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(6, [](unsigned int request, ControlList &list) {
		list = withLimits(manual(200000, 1.0F), 33333, request < 3 ? 33333 : 250000);
	});

	EXPECT_NEAR(shots[2].get(controls::ExposureTime), 33324, 30);
	EXPECT_EQ(shots[2].get(controls::FrameDuration), 33333);
	EXPECT_NEAR(shots[3].get(controls::ExposureTime), 200000, 30);
	EXPECT_NEAR(shots[3].level() / shots[2].level(), 6.0, 0.12);
	EXPECT_NEAR(secondsBetween(shots[2], shots[3]) * 1e6, shots[3].get(controls::FrameDuration), 2);
}

TEST(Exposures, AValueSentInAutoModeIsDroppedAndManualModeKeepsAesChoice)
{
	Rig rig("lz0p3821");
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(18, [](unsigned int request, ControlList &list) {
		if (request == 12)
			list.set(controls::ExposureTime, 300);
		if (request == 14)
			list.set(controls::ExposureTimeMode, controls::ExposureTimeModeManual);
	});

	EXPECT_EQ(shots[17].get(controls::ExposureTime), shots[11].get(controls::ExposureTime));
	EXPECT_EQ(shots[13].get(controls::ExposureTimeMode), controls::ExposureTimeModeAuto);
	EXPECT_EQ(shots[14].get(controls::ExposureTimeMode), controls::ExposureTimeModeManual);
	EXPECT_EQ(shots[14].get(controls::AnalogueGainMode), controls::AnalogueGainModeAuto);
}

TEST(Exposures, FiveSecondsFromTheStartTakeAboutFiveSeconds)
{
	Rig rig("imx322", "scene: flat, lux: 0.5, pace: free");
	rig->configure({ StreamRole::Raw });

	/* Simulated time carries on from one stream to the next. */
	const Shot before = rig->capture(1)[0];
	const Shot first = rig->capture(1, [](unsigned int, ControlList &list) { list = manual(5000000, 1.0F); })[0];

	EXPECT_NEAR(first.get(controls::ExposureTime), 5e6, 1e3);
	EXPECT_NEAR(secondsBetween(before, first), 5.2, 0.3);
	EXPECT_GT(first.level(), 0.1);
}

TEST(Exposures, AShorterRequestBreaksOffAnExposureThatNobodyWants)
{
	Rig rig("imx322", "scene: flat, lux: 0.1");
	rig->configure({ StreamRole::Raw });
	ASSERT_EQ(rig->start(), 0);

	const Shot slow = rig->stream(1, [](unsigned int, ControlList &list) { list = manual(30000000, 1.0F); })[0];
	EXPECT_NEAR(slow.get(controls::ExposureTime), 30e6, 1e3);

	const Shot quick = rig->stream(1, [](unsigned int, ControlList &list) { list = manual(10000, 1.0F); })[0];
	EXPECT_NEAR(quick.get(controls::ExposureTime), 10000, 30);
	EXPECT_LT(secondsBetween(slow, quick), 1.0);
	rig->stop();
}

TEST(Exposures, StopDoesNotWaitForALongExposure)
{
	Rig rig("imx322", "pace: realtime");
	rig->configure({ StreamRole::Raw });

	std::optional<Shot> last;
	for (int i = 0; i < 8; i++) {
		ASSERT_EQ(rig->start(), 0);
		rig->queue(manual(10000, 1.0F));
		rig->queue(manual(130000000, 1.0F));
		const Shot shot = rig->take();
		ASSERT_TRUE(shot.good);

		/* The sensor's own clock would show a stop that had sat out the 130 seconds. */
		ASSERT_LT(secondsBetween(last.value_or(shot), shot), 13.0);
		last = shot;

		std::this_thread::sleep_for(std::chrono::milliseconds(20 * i));
		EXPECT_FALSE(rig->stop().at(0).good);
	}
}

} /* namespace */
} /* namespace parcam::test */
