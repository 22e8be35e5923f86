/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Automatic exposure in the light that trips other cameras up */

#include <numeric>

#include "rig.h"

namespace parcam::test {
namespace {

/* What the ISP makes of the raw level. */
double brightness(const Shot &shot)
{
	return shot.level() * shot.get(controls::DigitalGain);
}

/* The same, free of the rounding of the black level in metadata. */
double totalExposure(const Shot &shot)
{
	return shot.exposure() * shot.get(controls::DigitalGain);
}

void configureThumbnail(Rig &rig)
{
	const auto config = rig->generate({ StreamRole::Viewfinder });
	config->at(0).size = { 64, 48 };
	config->at(0).pixelFormat = formats::BGR888;
	rig->configure(*config);
}

/* Of two thumbnails, in the colour in which they differ most. */
double stopsBetween(const Shot &a, const Shot &b)
{
	const auto light = [](const Shot &shot, size_t colour) {
		double sum = 0.0;
		for (size_t i = colour; i < shot.pictures[0].bytes.size(); i += 3)
			sum += std::pow(shot.pictures[0].bytes[i] / 255.0, 2.2);
		return sum;
	};

	double most = 0.0;
	for (size_t colour = 0; colour < 3; colour++)
		most = std::max(most, std::abs(std::log2(light(a, colour) / light(b, colour))));
	return most;
}

class AutoExposure : public testing::TestWithParam<std::string>
{
};

TEST_P(AutoExposure, AStillSceneHasNoRippleAtFiftyLightLevels)
{
	constexpr unsigned int kHold = 16;
	std::string steps;
	for (unsigned int level = 1; level < 50; level++)
		steps += fmt::format("{{ frame: {}, lux: {} }},", level * kHold, 20 * std::pow(1.15, level * 17 % 50));

	Rig rig(GetParam(), fmt::format("lux: 20, light: [{}]", steps), quick(GetParam()));
	const auto config = rig->generate({ StreamRole::Viewfinder });
	config->at(0).size = { 64, 48 };
	rig->configure(*config);

	std::map<unsigned int, std::vector<double>> settled;
	for (const Shot &shot : rig->capture(50 * kHold - 2)) {
		if (shot.sequence % kHold >= 12)
			settled[shot.sequence / kHold].push_back(std::accumulate(shot.pictures[0].bytes.begin(),
										 shot.pictures[0].bytes.end(),
										 -255.0 * 64 * 48));
	}

	ASSERT_EQ(settled.size(), 50U);
	/* 1% of light is 0.45% of the picture's values. */
	for (const auto &[level, means] : settled)
		EXPECT_LT(std::ranges::max(means) / std::ranges::min(means), 1.0045) << level;
}

TEST_P(AutoExposure, ASlowRampHasNoReversalAndNoJump)
{
	/* Eleven stops at 2% a frame: from full gain to a few lines. */
	Rig rig(GetParam(), "lux: 10, light: [{ frame: 15, lux: 10 }, { frame: 400, lux: 20000, ramp: true }]",
		quick(GetParam()));
	rig->configure({ StreamRole::Raw });

	ASSERT_EQ(rig->start(), 0);
	Shot last = rig->stream(15).back();
	for (int batch = 0; batch < 5; batch++) {
		for (Shot &shot : rig->stream(76)) {
			/* The light rises, so a reversal is an exposure that rises too. */
			EXPECT_LT(totalExposure(shot) / totalExposure(last), 1.005) << shot.sequence;
			EXPECT_GT(totalExposure(shot) / totalExposure(last), 0.96) << shot.sequence;
			last = std::move(shot);
		}
	}

	EXPECT_NEAR(brightness(last), 0.18, 0.1);
	rig->stop();
}

TEST_P(AutoExposure, TheFirstFrameIsLikeTheSettledOnesInEachColour)
{
	for (const char *light : { "lux: 30, temperature: 2800", "lux: 15000, temperature: 7000" }) {
		Rig rig(GetParam(), light, quick(GetParam()));
		configureThumbnail(rig);

		const std::vector<Shot> shots = rig->capture(15);
		EXPECT_LT(stopsBetween(shots.front(), shots.back()), 0.3) << light;
	}
}

INSTANTIATE_TEST_SUITE_P(Sensors, AutoExposure, testing::ValuesIn(sensors()), sensorName);

TEST(AutoExposures, ASmallStepSettlesInSecondsNotFrames)
{
	/* A fifth of a stop is no cut, so AE glides. */
	for (int64_t frameTime : { 33333, 1000000 }) {
		Rig rig("imx322", "light: [{ frame: 14, lux: 460 }]", quick("imx322"));
		rig->configure({ StreamRole::Raw });

		const std::vector<Shot> shots = rig->capture(45, {}, withLimits({}, frameTime, frameTime));
		const Shot &step = *std::ranges::find(shots, 14, &Shot::sequence);
		const Shot &before = *std::ranges::find(shots, 13, &Shot::sequence);
		const auto done = std::ranges::find_if(shots, [&](const Shot &shot) {
			return shot.sequence > 14 && totalExposure(before) / totalExposure(shot) > 1.15 / 1.02;
		});

		ASSERT_NE(done, shots.end());
		EXPECT_GT(secondsBetween(step, *done), 0.2) << "it glides";
		EXPECT_LT(secondsBetween(step, *done), frameTime == 33333 ? 0.8 : 2.1);
	}
}

TEST(AutoExposures, AFirstFrameIsHeldForAtMostASecondAndAManualOneNotAtAll)
{
	/* Light that never lets AE settle: it changes at least fourfold with each frame. */
	std::string steps;
	for (unsigned int frame = 0; frame < 60; frame++)
		steps += fmt::format("{{ frame: {}, lux: {} }},", frame, 10 << 2 * (frame % 4));

	const auto firstFrame = [&](const ControlList &list) {
		Rig rig("lz0p3821", fmt::format("light: [{}]", steps));
		rig->configure({ StreamRole::Raw });
		return rig->capture(1, {}, list).front().sequence;
	};

	const uint32_t firstValid = firstFrame(manual(100, 1.5F));
	EXPECT_LE(firstValid, 2U);

	const uint32_t held = firstFrame({}) - firstValid;
	EXPECT_GT(held, 2U);
	EXPECT_LT(held, 30U);
}

TEST(AutoExposures, OneOddFrameLeavesNoEcho)
{
	for (const double lux : { 75.0, 76800.0 }) {
		Rig rig("lz0p3821",
			fmt::format("lux: 2400, light: [{{ frame: 20, lux: {} }}, {{ frame: 21, lux: 2400 }}]", lux));
		configureThumbnail(rig);

		const std::vector<Shot> shots = rig->capture(26);
		for (const Shot &shot : shots)
			EXPECT_EQ(stopsBetween(shot, shots.back()) > 0.3, shot.sequence == 20)
				<< lux << ' ' << shot.sequence;
	}
}

TEST(AutoExposures, ATimeLapseIsMeteredBetweenItsFramesAndKeepsItsTimes)
{
	Rig rig("lz0p3821", "lux: 100, light: [{ frame: 12, lux: 6400 }, { frame: 72, lux: 200 }]");
	configureThumbnail(rig);

	const std::vector<Shot> shots = rig->capture(3, {}, withLimits({}, 2000000, 2000000));
	for (size_t i = 1; i < shots.size(); i++) {
		EXPECT_LT(stopsBetween(shots[i], shots[0]), 0.3) << i;
		EXPECT_NEAR(secondsBetween(shots[i - 1], shots[i]), 2.0, 0.04) << i;
	}
}

TEST(AutoExposures, MakesNoTestStepsInTheDark)
{
	Rig rig("lz0p3821", "lux: 0");
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(60);
	for (const Shot &shot : std::span(shots).subspan(15))
		EXPECT_EQ(shot.exposure(), shots.back().exposure()) << shot.sequence;
}

ControlList flickerAt(int32_t period)
{
	ControlList list(controls::controls);
	list.set(controls::AeFlickerMode, controls::FlickerManual);
	list.set(controls::AeFlickerPeriod, period);
	return list;
}

TEST(AutoExposures, FlickerModeTakesWholePeriodsButDoesNotOverexposeDaylight)
{
	Rig rig("lz0p3821", "lux: 120, light: [{ frame: 20, lux: 10000 }]");
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(30, {}, flickerAt(10000));
	EXPECT_EQ(shots[11].get(controls::ExposureTime) % 10000, 0);
	EXPECT_LT(shots.back().get(controls::ExposureTime), 1000);
	EXPECT_NEAR(brightness(shots.back()) / brightness(shots[11]), 1.0, 0.05);
}

TEST(AutoExposures, WithTheGainFixedDigitalGainMakesUpForWholePeriods)
{
	Rig rig("imx322", "lux: 180", quick("imx322"));
	rig->configure({ StreamRole::Raw });

	ControlList list = flickerAt(10000);
	list.set(controls::AeFlickerMode, controls::FlickerOff);
	list.set(controls::AnalogueGainMode, controls::AnalogueGainModeManual);
	list.set(controls::AnalogueGain, 1.0F);
	const std::vector<Shot> shots = rig->capture(24, [](unsigned int request, ControlList &next) {
		if (request == 12)
			next.set(controls::AeFlickerMode, controls::FlickerManual); }, list);

	const Shot &free = shots[11];
	const Shot &locked = shots.back();
	ASSERT_NEAR(free.get(controls::ExposureTime), 15000, 4000);
	EXPECT_NEAR(locked.get(controls::ExposureTime), 10000, 25);
	EXPECT_EQ(locked.get(controls::AnalogueGain), 1.0F);
	EXPECT_NEAR(brightness(locked) / brightness(free), 1.0, 0.02);
	EXPECT_NEAR(locked.level() / locked.exposure() / (free.level() / free.exposure()), 1.0, 0.02);
}

TEST(AutoExposures, FindsBandsThatStandStillAndFollowsAChangeOfMode)
{
	Rig rig("imx322", "lux: 150, flicker: { hz: 120, depth: 0.3 }", quick("imx322"));
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(30, [](unsigned int request, ControlList &list) {
		if (request == 28)
			list.set(controls::AeFlickerMode, controls::FlickerOff);
	});

	EXPECT_EQ(shots[27].get(controls::AeFlickerDetected), 8333);
	EXPECT_NEAR(std::remainder(shots[27].get(controls::ExposureTime), 8333.3), 0, 25);
	EXPECT_EQ(shots[28].get(controls::AeFlickerDetected), 0);
}

TEST(AutoExposures, TurningManualDuringAFlickerProbeKeepsTheUsualExposure)
{
	const auto run = [](unsigned int manualFrom) {
		Rig rig("imx322", "scene: stripes, lux: 150", quick("imx322"));
		const auto config = rig->generate({ StreamRole::Raw });
		config->at(0).bufferCount = 1;
		rig->configure(*config);

		return rig->capture(20, [=](unsigned int request, ControlList &list) {
			list.set(controls::AeEnable, request < manualFrom);
		});
	};
	const auto gain = [](const Shot &shot) { return shot.get(controls::AnalogueGain); };

	const std::vector<Shot> automatic = run(UINT_MAX);
	const float usual = gain(automatic.back());
	const auto probe = std::ranges::find_if(automatic, [&](const Shot &shot) { return gain(shot) > 1.08 * usual; });
	ASSERT_NE(probe, automatic.end());

	EXPECT_NEAR(gain(run(probe - automatic.begin()).back()), usual, 0.04 * usual);
}

TEST(AutoExposures, CompensationAndTheModesDoWhatTheySay)
{
	const auto settle = [](const std::function<void(ControlList &)> &set) {
		Rig rig("lz0p3821", "lux: 150");
		rig->configure({ StreamRole::Raw });
		ControlList list(controls::controls);
		set(list);
		return rig->capture(20, {}, list).back();
	};

	const Shot usual = settle([](ControlList &) {});
	const Shot darker = settle([](ControlList &list) { list.set(controls::ExposureValue, -1.5F); });
	EXPECT_NEAR(std::log2(totalExposure(darker) / totalExposure(usual)), -1.5, 0.05);

	const Shot sport =
		settle([](ControlList &list) { list.set(controls::AeExposureMode, controls::ExposureShort); });
	EXPECT_LT(sport.get(controls::ExposureTime), usual.get(controls::ExposureTime) / 2);
	EXPECT_NEAR(totalExposure(sport) / totalExposure(usual), 1.0, 0.04);

	const Shot highlight =
		settle([](ControlList &list) { list.set(controls::AeConstraintMode, controls::ConstraintHighlight); });
	EXPECT_LT(totalExposure(highlight), 0.9 * totalExposure(usual));
}

TEST(AutoExposures, TheOffsetCodeHoldsTheSharpPartsBlackAtAnyGain)
{
	for (const char *sensor : { "lz0p3816", "lz0p3821" }) {
		Rig rig(sensor, "lux: 0, black_error: 3");
		rig->configure({ StreamRole::Raw });

		for (float gain : { 1.5F, 30.0F }) {
			const Shot shot = rig->capture(12, {}, manual(1000, gain)).back();
			EXPECT_NEAR(shot.pictures[0].mean(), 16, 3) << sensor << ' ' << gain;
			EXPECT_NEAR(shot.pictures[0].mean(), shot.get(controls::SensorBlackLevels)[0] / 256.0, 1.5)
				<< sensor << ' ' << gain;
		}
	}
}

} /* namespace */
} /* namespace parcam::test */
