/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What the controls mean, and what outlives a stream, a mode and a configuration */

#include <numeric>

#include "rig.h"

namespace parcam::test {
namespace {

using libcamera::Orientation;
using libcamera::Rectangle;

template<typename T, typename Value>
ControlList with(ControlList list, const libcamera::Control<T> &control, const Value &value)
{
	list.set(control, value);
	return list;
}

/* Sends each list with the request of that number. */
Script at(std::map<unsigned int, ControlList> lists)
{
	return [lists = std::move(lists)](unsigned int request, ControlList &list) {
		if (lists.contains(request))
			list = lists.at(request);
	};
}

void configureBgr(Rig &rig, libcamera::Size size)
{
	const auto config = rig->generate({ StreamRole::Viewfinder });
	config->at(0).pixelFormat = formats::BGR888;
	config->at(0).size = size;
	rig->configure(*config);
}

/* Of one channel of the last stream, which is BGR888 with no padding. */
double pictureMean(const Shot &shot, size_t channel = 1)
{
	const std::vector<uint8_t> &bytes = shot.pictures.back().bytes;
	double sum = 0.0;
	for (size_t i = channel; i < bytes.size(); i += 3)
		sum += bytes[i];
	return 3.0 * sum / static_cast<double>(bytes.size());
}

Rectangle wholeView(Rig &rig)
{
	return rig->camera().controls().at(&controls::ScalerCrop).max().get<Rectangle>();
}

class Controls : public testing::TestWithParam<std::string>
{
};

TEST_P(Controls, TheFirstFrameOfAStillMatchesItsPreviewInAnyMode)
{
	Rig rig(GetParam(), "scene: flat, lux: 20, temperature: 2800");
	configureBgr(rig, { 160, 120 });
	const Shot preview = rig->capture(20).back();

	const libcamera::StreamFormats raws = rig->generate({ StreamRole::Raw })->at(0).formats();
	for (const libcamera::PixelFormat &format : raws.pixelformats()) {
		for (const libcamera::Size &size : { raws.range(format).max, raws.range(format).max / 2 }) {
			const auto config = rig->generate({ StreamRole::Raw, StreamRole::StillCapture });
			config->at(0).pixelFormat = format;
			config->at(0).size = size;
			config->at(1).pixelFormat = formats::BGR888;
			config->at(1).size = { 320, 240 };
			rig->configure(*config);

			const Shot still = rig->capture(1)[0];
			for (size_t channel = 0; channel < 3; channel++)
				EXPECT_NEAR(pictureMean(still, channel) / pictureMean(preview, channel), 1.0, 0.05)
					<< config->at(0).toString() << ", channel " << channel;
		}
	}
}

/* As Picamera2's mode switch does. */
TEST_P(Controls, AStillKeepsItsPreviewsManualControls)
{
	Rig rig(GetParam(), "scene: flat, lux: 100");
	const bool colour = rig->camera().controls().count(&controls::ColourGains);
	const auto config = rig->generate({ StreamRole::Raw, StreamRole::Viewfinder });
	config->at(0).size /= 2;
	config->at(1).pixelFormat = formats::BGR888;
	config->at(1).size = { 160, 120 };
	rig->configure(*config);

	ControlList list = with(manual(8000, 2.0F), controls::Contrast, 1.25F);
	if (colour)
		list.set(controls::ColourGains, { 1.25F, 2.5F });
	const Shot preview = rig->capture(3, at({ { 1, list } })).back();

	configureBgr(rig, { 640, 480 });
	const Shot still = rig->capture(1)[0];
	EXPECT_NEAR(still.get(controls::ExposureTime), 8000, 300);
	EXPECT_EQ(still.get(controls::AnalogueGain), preview.get(controls::AnalogueGain));
	EXPECT_EQ(still.get(controls::AeState), controls::AeStateIdle);
	EXPECT_EQ(still.get(controls::Contrast), 1.25F);
	if (colour) {
		EXPECT_THAT(still.get(controls::ColourGains), testing::ElementsAre(1.25F, 2.5F));
	}
}

TEST_P(Controls, TheFrameThatReportsAnExposureValueShowsIt)
{
	const std::vector<float> values{ -2, 0, 0, 0, 1, -1, 1, 1, -0.5, 0, 0 };
	constexpr unsigned int kSettling = 12;
	Rig rig(GetParam(), "scene: flat", quick(GetParam()));

	for (unsigned int buffers : { 1, 4 }) {
		const auto config = rig->generate({ StreamRole::Raw });
		config->at(0).bufferCount = buffers;
		rig->configure(*config);

		const std::vector<Shot> shots =
			rig->capture(kSettling + values.size(), [&](unsigned int request, ControlList &list) {
				if (request >= kSettling)
					list.set(controls::ExposureValue, values[request - kSettling]);
			});

		const Shot &usual = shots[kSettling - 1];
		for (size_t i = 0; i < values.size(); i++) {
			const Shot &shot = shots[kSettling + i];
			const double raw = shot.level() / usual.level();
			const double digital = shot.get(controls::DigitalGain) / usual.get(controls::DigitalGain);

			EXPECT_EQ(shot.get(controls::ExposureValue), values[i]);
			EXPECT_NEAR(std::log2(raw * digital), values[i], 0.1) << buffers << " buffers, step " << i;
			EXPECT_NEAR(std::log2(raw), values[i], 0.25) << buffers << " buffers, step " << i;
		}
	}
}

INSTANTIATE_TEST_SUITE_P(Sensors, Controls, testing::ValuesIn(sensors()), sensorName);

TEST(Release, KeepsTheFlickerAndTheBlackLevelAndResetsTheControls)
{
	Rig rig("lz0p3821", "lux: 15, black_error: 3, flicker: { hz: 100, depth: 0.4 }");
	rig->configure({ StreamRole::Raw });

	const Shot settled = rig->capture(40, {}, with({}, controls::Brightness, 0.25F)).back();
	ASSERT_EQ(settled.get(controls::AeFlickerDetected), 10000);
	rig->capture(1, {}, with(manual(20000, 8.0F), controls::AwbEnable, false));

	rig->reacquire();
	rig->configure({ StreamRole::Raw });
	const Shot first = rig->capture(1)[0];
	EXPECT_EQ(first.get(controls::AeFlickerDetected), 10000);
	EXPECT_NEAR(std::remainder(first.get(controls::ExposureTime), 10000), 0, 60);
	EXPECT_NEAR(first.get(controls::SensorBlackLevels)[0] / 256.0, 16, 3);

	EXPECT_EQ(first.get(controls::AeState), controls::AeStateConverged);
	EXPECT_TRUE(first.get(controls::AwbEnable));
	EXPECT_EQ(first.get(controls::Brightness), 0.0F);
}

TEST(Configure, KeepsTheCropOnlyWhileTheViewStays)
{
	Rig rig("imx322", "scene: flat");
	configureBgr(rig, { 320, 180 });
	const Rectangle crop(wholeView(rig).x + 640, wholeView(rig).y + 360, 640, 360);
	rig->capture(1, {}, with({}, controls::ScalerCrop, crop));

	configureBgr(rig, { 640, 360 });
	EXPECT_EQ(rig->capture(1)[0].get(controls::ScalerCrop), crop);

	const auto config = rig->generate({ StreamRole::Raw });
	config->at(0).size = { 1280, 720 };
	rig->configure(*config);
	EXPECT_EQ(rig->capture(1)[0].get(controls::ScalerCrop), wholeView(rig));
}

TEST(Start, InAnotherModeKeepsTheControlsAndTheLimitsFollow)
{
	Rig rig("lz0p3816");
	configureBgr(rig, { 640, 480 });
	const auto longest = [&] { return rig->camera().controls().at(&controls::ExposureTime).max().get<int32_t>(); };

	const Rectangle crop(wholeView(rig).x + 160, wholeView(rig).y + 200, 320, 240);
	ControlList list = with(manual(5000, 2.0F), controls::Brightness, 0.1F);
	list.set(controls::ScalerCrop, crop);
	const Shot before = rig->capture(3, at({ { 1, list } })).back();
	EXPECT_NEAR(longest(), 33333, 100);

	const Shot after = rig->capture(1, {}, withLimits({}, 16667, 16667))[0];
	EXPECT_NEAR(after.get(controls::FrameDuration), 16667, 50);
	EXPECT_NEAR(longest(), 16667, 100);

	EXPECT_EQ(after.get(controls::AeState), controls::AeStateIdle);
	EXPECT_NEAR(after.exposure() / before.exposure(), 1.0, 0.01);
	EXPECT_EQ(after.get(controls::Brightness), 0.1F);
	EXPECT_EQ(after.get(controls::ScalerCrop), crop);
	EXPECT_NEAR(pictureMean(after) / pictureMean(before), 1.0, 0.02);
}

TEST(AeLock, HoldsTheBrightnessAndAutoResumesFromThere)
{
	Rig rig("vvl1070", "lux: 40");
	configureBgr(rig, { 160, 160 });
	ASSERT_EQ(rig->start(), 0);

	const Shot usual = rig->stream(16).back();
	ASSERT_GT(usual.get(controls::DigitalGain), 2.0F);

	/* The second is libcamera's advice for a change to manual control with no flicker. */
	const ControlList reported = manual(usual.get(controls::ExposureTime), usual.get(controls::AnalogueGain));
	const std::vector<Shot> shots = rig->stream(20, at({ { 0, with({}, controls::AeEnable, false) },
							     { 5, reported },
							     { 12, with({}, controls::AeEnable, true) } }));
	for (size_t i = 0; i < shots.size(); i++) {
		EXPECT_EQ(shots[i].get(controls::AeState) == controls::AeStateIdle, i < 12) << i;
		EXPECT_NEAR(pictureMean(shots[i]) / pictureMean(usual), 1.0, 0.01) << i;
	}

	const std::vector<Shot> own =
		rig->stream(2, at({ { 0, with({}, controls::AeEnable, false) }, { 1, manual(20000, 1.0F) } }));
	EXPECT_GT(own[0].get(controls::DigitalGain), 2.0F);
	EXPECT_EQ(own[1].get(controls::DigitalGain), 1.0F) << "the application's own exposure gets no help";
	rig->stop();
}

TEST(AeLock, AutoStartsFromTheLastManualExposureButNotFromASingleOne)
{
	Rig rig("lz0p3821", "scene: flat");
	rig->configure({ StreamRole::Raw });
	const auto total = [](const Shot &shot) { return shot.exposure() * shot.get(controls::DigitalGain); };
	const ControlList resume = with({}, controls::AeEnable, true);

	const std::vector<Shot> shots = rig->capture(
		44, at({ { 12, manual(1000, 2.0F) }, { 13, resume }, { 22, manual(1000, 2.0F) }, { 32, resume } }));

	for (size_t i = 13; i < 22; i++)
		EXPECT_NEAR(total(shots[i]) / total(shots[11]), 1.0, 0.05) << i;
	/* The sensor aims 3% low, and digital gain does at once what it can. */
	EXPECT_NEAR(shots[32].exposure() / shots[31].exposure(), 0.97, 0.02);
	EXPECT_FLOAT_EQ(shots[32].get(controls::DigitalGain), 4.0F);
	EXPECT_NEAR(total(shots.back()) / total(shots[11]), 1.0, 0.03);
}

TEST(DigitalGain, CanBeSetWithManualExposureOrAutomatic)
{
	Rig rig("adcs1121", "scene: flat");
	const auto config = rig->generate({ StreamRole::Raw, StreamRole::StillCapture });
	config->at(1).size = { 64, 48 };
	rig->configure(*config);

	const auto gain = [](float value) { return with({}, controls::DigitalGain, value); };
	const auto linear = [](const Shot &shot) {
		return std::pow((shot.pictures[1].mean() / 255 + 0.055) / 1.055, 2.4);
	};

	const std::vector<Shot> shots = rig->capture(36, at({ { 0, manual(3000, 1.0F) },
							      { 2, gain(2.5F) },
							      { 4, with(gain(2.5F), controls::AeEnable, true) },
							      { 20, gain(3.0F) } }));

	EXPECT_EQ(shots[1].get(controls::DigitalGain), 1.0F);
	EXPECT_EQ(shots[3].get(controls::DigitalGain), 2.5F);
	EXPECT_NEAR(linear(shots[2]) / linear(shots[1]), 2.5, 0.05);
	EXPECT_LT(shots[19].get(controls::DigitalGain), 1.1F) << "AE has taken it back";

	EXPECT_EQ(shots.back().get(controls::DigitalGain), 3.0F);
	EXPECT_EQ(shots.back().get(controls::AeState), controls::AeStateConverged);
	EXPECT_NEAR(linear(shots.back()) / linear(shots[19]), 1.0, 0.05) << "AE makes up for it";
}

TEST(FrameDurationLimits, WiderOnesNeverShortenTheExposure)
{
	Rig rig("imx322", "lux: 1", quick("imx322"));
	rig->configure({ StreamRole::Raw });
	const libcamera::ControlInfo offered = rig->camera().controls().at(&controls::FrameDurationLimits);
	const auto exposureWith = [&](int64_t min, int64_t max) {
		/* A probe for flicker would shorten the shutter. */
		const ControlList list = with({}, controls::AeFlickerMode, int32_t{ controls::FlickerOff });
		return rig->capture(6, {}, withLimits(list, min, max)).back().get(controls::ExposureTime);
	};

	const int32_t usual = exposureWith(0, 0);
	int32_t last = usual;
	for (int64_t max : { int64_t{ 100000 }, int64_t{ 100000000 }, offered.max().get<int64_t>(), INT64_MAX }) {
		const int32_t exposure = exposureWith(offered.min().get<int64_t>(), max);
		EXPECT_GT(exposure, 0.95 * last) << max;
		last = exposure;
	}

	EXPECT_GT(last, 500000);
	EXPECT_NEAR(exposureWith(0, 0), usual, 0.05 * usual) << "the camera's default";
}

TEST(ScalerCrop, ReportsTheRectangleThatTheFirstStreamShows)
{
	Rig rig("lz0p3816");
	configureBgr(rig, { 480, 480 });
	const Rectangle all = wholeView(rig);
	EXPECT_EQ(rig->capture(1)[0].get(controls::ScalerCrop), Rectangle(all.x + 80, all.y, 480, 480));

	configureBgr(rig, { 320, 160 });
	const Rectangle portrait(all.x + 100, all.y + 40, 200, 400);
	EXPECT_EQ(rig->capture(1, {}, with({}, controls::ScalerCrop, portrait))[0].get(controls::ScalerCrop),
		  Rectangle(all.x + 100, all.y + 190, 200, 100));
}

TEST(ScalerCrop, AeMetersWhatIsShown)
{
	/* A white window at the top left of a dark room. */
	std::string scene = "P6 64 48 255\n";
	for (int i = 0; i < 64 * 48; i++)
		scene.append(3, i % 64 < 20 && i / 64 < 16 ? '\xff' : '\x38');
	const Scratch scratch;
	Rig rig("lz0p3816", "scene: " + scratch.write("room.ppm", scene));

	for (Orientation orientation : { Orientation::Rotate0, Orientation::Rotate180 }) {
		const auto config = rig->generate({ StreamRole::Viewfinder });
		config->at(0).pixelFormat = formats::BGR888;
		config->orientation = orientation;
		rig->configure(*config);

		const Rectangle window(wholeView(rig).x + 20, wholeView(rig).y + 20, 160, 120);
		const ControlList zoom = with({}, controls::ScalerCrop, window);
		const std::vector<Shot> shots = rig->capture(24, at({ { 10, zoom } }));
		for (const Shot &shot : std::span(shots).subspan(10)) {
			const bool converged = shot.get(controls::AeState) == controls::AeStateConverged;
			EXPECT_TRUE(!converged || std::abs(pictureMean(shot) - 130) < 20) << pictureMean(shot);
		}
		EXPECT_EQ(shots.back().get(controls::AeState), controls::AeStateConverged);
	}
}

TEST(ScalerCrop, TheFirstOfRaspberryPisScalerCropsIsTaken)
{
	constexpr unsigned int kScalerCrops = 20003;
	Rig rig("lz0p3816");
	configureBgr(rig, { 320, 240 });

	const Rectangle all = wholeView(rig);
	const std::array crops{ Rectangle(all.x + 40, all.y + 20, 160, 120), all };
	ControlList list = with({}, controls::ScalerCrop, all);
	list.set(kScalerCrops, libcamera::Span<const Rectangle>(crops));
	EXPECT_EQ(rig->capture(1, {}, list)[0].get(controls::ScalerCrop), crops[0]);

	list.set(kScalerCrops, 7);
	EXPECT_EQ(rig->capture(1, {}, list)[0].get(controls::ScalerCrop), all) << "not a list of rectangles";
}

TEST(ColourControls, AValueSwitchesAwbOffAndGainsOfZeroSwitchItOn)
{
	Rig rig("lz0p3821", "scene: flat");
	configureBgr(rig, { 64, 48 });
	const auto gains = [](float red, float blue) {
		return with({}, controls::ColourGains, std::array{ red, blue });
	};

	const std::vector<Shot> shots = rig->capture(16, at({ { 10, gains(3.0F, 1.0F) },
							      { 12, gains(0.0F, 0.0F) },
							      { 13, with({}, controls::ColourTemperature, 2800) },
							      { 15, gains(0.0F, 0.0F) } }));
	const auto warmth = [&](size_t i) { return pictureMean(shots[i], 0) - pictureMean(shots[i], 2); };

	for (size_t i : { 9, 12, 15 }) {
		EXPECT_TRUE(shots[i].get(controls::AwbEnable)) << i;
		EXPECT_NEAR(warmth(i), 0, 5) << i;
	}
	for (size_t i : { 10, 11, 13, 14 }) {
		EXPECT_FALSE(shots[i].get(controls::AwbEnable)) << i;
		EXPECT_FALSE(shots[i].metadata.contains(controls::AWB_LOCKED)) << i;
		EXPECT_GT(i < 12 ? warmth(i) : -warmth(i), 30) << i;
	}
	EXPECT_EQ(shots[14].get(controls::ColourTemperature), 2800);
}

TEST(ControlInfo, ListsEachModesValuesWhereverTheIpaRuns)
{
	Rig rig("lz0p3821");
	const libcamera::ControlInfoMap &offered = rig->camera().controls();

	EXPECT_EQ(offered.at(&controls::ExposureTimeMode).values().size(), 2U);
	EXPECT_EQ(offered.at(&controls::AeMeteringMode).values().size(), 3U);
	EXPECT_EQ(offered.at(&controls::AwbMode).values().size(), 7U);
	EXPECT_EQ(offered.at(&controls::AeFlickerMode).def().get<int32_t>(), controls::FlickerAuto);
}

} /* namespace */
} /* namespace parcam::test */
