/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What rpicam-apps, Picamera2, PipeWire and other applications do, re-enacted */

#include <sys/sysmacros.h>
#include <thread>

#include <libcamera/property_ids.h>

#include "rig.h"

namespace parcam::test {
namespace {

using namespace std::chrono_literals;
using libcamera::StreamConfiguration;

class Clients : public testing::TestWithParam<std::string>
{
};

/* As rpicam-hello --list-cameras and Picamera2's sensor_modes do. */
TEST_P(Clients, EveryListedRawSizeCanBeConfiguredAndTheDefaultIsListed)
{
	Rig rig(GetParam());
	const auto config = rig->generate({ StreamRole::Raw });
	StreamConfiguration &stream = config->at(0);
	const libcamera::StreamFormats &listed = stream.formats();
	EXPECT_THAT(listed.sizes(stream.pixelFormat), testing::Contains(stream.size));

	for (const libcamera::PixelFormat &format : listed.pixelformats()) {
		for (const libcamera::Size &size : listed.sizes(format)) {
			stream.pixelFormat = format;
			stream.size = size;
			config->sensorConfig.emplace();
			config->sensorConfig->outputSize = size;
			config->sensorConfig->bitDepth = Picture{ stream, {} }.bitDepth();
			EXPECT_EQ(config->validate(), CameraConfiguration::Valid) << format << " " << size;
			EXPECT_EQ(rig->camera().configure(config.get()), 0);
		}
	}
}

TEST_P(Clients, SixteenBitRawHoldsTheSameSamplesAtTheTopOfTheWord)
{
	const auto firstFrame = [](bool wide) {
		Rig rig(GetParam(), "", quick(GetParam()));
		const auto config = rig->generate({ StreamRole::Raw });
		config->orientation = libcamera::Orientation::Rotate180;
		if (wide) {
			config->at(0).pixelFormat = formats::R16;
			config->at(0).stride = 4096;
		}
		rig->configure(*config);
		return rig->capture(1, {}, manual(5000, 1.0F))[0].pictures[0];
	};

	const Picture native = firstFrame(false);
	const Picture wide = firstFrame(true);
	ASSERT_EQ(wide.config.size, native.config.size);
	ASSERT_EQ(wide.config.stride, 4096U);

	const std::string name = native.config.pixelFormat.toString();
	EXPECT_EQ(wide.config.pixelFormat.toString(), name.substr(0, name.find_first_of("18")) + "16");

	unsigned int wrong = 0;
	for (unsigned int y = 0; y < wide.config.size.height; y += 7) {
		for (unsigned int x = 0; x < wide.config.size.width; x++)
			wrong += wide.sample(x, y) != native.sample(x, y) << (16 - native.bitDepth());
	}
	EXPECT_EQ(wrong, 0U);
}

TEST_P(Clients, RpicamStillGetsARawFormatThatItCanSave)
{
	Rig rig(GetParam());
	const auto config = rig->generate({ StreamRole::StillCapture, StreamRole::Raw });
	StreamConfiguration &raw = config->at(1);

	config->sensorConfig.emplace();
	config->sensorConfig->outputSize = raw.size;
	config->sensorConfig->bitDepth = Picture{ raw, {} }.bitDepth();
	raw.pixelFormat = std::map<unsigned int, libcamera::PixelFormat>{
		{ 8, formats::SBGGR8 },
		{ 10, formats::SBGGR10_CSI2P },
		{ 12, formats::SBGGR12_CSI2P },
	}[config->sensorConfig->bitDepth];

	EXPECT_EQ(config->validate(), CameraConfiguration::Adjusted);
	EXPECT_THAT(raw.pixelFormat.toString(), testing::MatchesRegex("S[RGB]{4}1[026]|R16"));
	EXPECT_EQ(config->validate(), CameraConfiguration::Valid);
}

INSTANTIATE_TEST_SUITE_P(Sensors, Clients, testing::ValuesIn(sensors()), sensorName);

/* Both take the nearest in size and shape; Picamera2 from those of 16 bits. */
TEST(ClientModes, OneThatShowsLessIsListedOnlyForItsSpeed)
{
	using libcamera::Size;
	const auto listed = [](const char *sensor, const libcamera::PixelFormat &format) {
		return Rig(sensor)->generate({ StreamRole::Raw })->at(0).formats().sizes(format);
	};

	EXPECT_THAT(listed("imx322", formats::SRGGB16), testing::ElementsAre(Size(1920, 1080)));
	EXPECT_THAT(listed("imx322", formats::SRGGB12), testing::ElementsAre(Size(1920, 1080)));
	EXPECT_THAT(listed("imx322", formats::SRGGB10), testing::Contains(Size(1280, 720)));
	EXPECT_THAT(listed("lz0p3816", formats::SGRBG16), testing::ElementsAre(Size(640, 480)));
	EXPECT_THAT(listed("vvl1070", formats::R16), testing::ElementsAre(Size(160, 160)));
	EXPECT_THAT(listed("adcs2121", formats::R16), testing::Contains(Size(320, 240)));
}

TEST(ClientModes, AStreamShowsTheWholeViewUnlessItsRateNeedsAWindow)
{
	Rig rig("imx322", "scene: flat");
	for (const libcamera::Size size : { libcamera::Size(1280, 720), libcamera::Size(640, 360) }) {
		const auto config = rig->generate({ StreamRole::VideoRecording });
		config->at(0).size = size;
		rig->configure(*config);

		for (const auto &[duration, width] : { std::pair(33333, 1920U), std::pair(16667, 1280U) }) {
			const Shot shot = rig->capture(1, {}, withLimits({}, duration, duration))[0];
			EXPECT_EQ(shot.get(controls::ScalerCrop).width, width) << size;
			EXPECT_NEAR(shot.get(controls::FrameDuration), duration, 10) << size;
		}
	}
}

TEST(ClientTuning, OneForThePisIspGetsALineThatNamesParcamsOwn)
{
	setenv("LIBCAMERA_RPI_TUNING_FILE", "imx219.json", 1);
	const Rig rig("vvl1070");
	unsetenv("LIBCAMERA_RPI_TUNING_FILE");
	EXPECT_THAT(rig.log(), testing::ContainsRegex("WARN.*ignoring imx219.json.*board file.*vvl1070.yaml"));
}

TEST(ClientClock, NoFrameIsOlderThanItsRequestAtTheFreePace)
{
	Rig rig("adcs1121");
	rig->configure({ StreamRole::Raw });
	std::this_thread::sleep_for(300ms);

	const std::chrono::nanoseconds began = std::chrono::steady_clock::now().time_since_epoch();
	const std::vector<Shot> shots = rig->capture(20);
	EXPECT_GE(shots[0].get(controls::SensorTimestamp), began.count());
	EXPECT_GT(secondsBetween(shots.back(), rig->capture(1)[0]), 0.0);
}

TEST(ClientProperties, EachCameraHasASystemDeviceThatNoOtherCanHave)
{
	Rig rig(std::vector<std::string>{ "- { id: a, sensor: vvl1070, simulate: { pace: free } }",
					  "- { id: b, sensor: vvl1070, simulate: { pace: free } }" });

	std::set<int64_t> numbers;
	for (const auto &camera : rig.manager().cameras()) {
		const auto devices = camera->properties().get(libcamera::properties::SystemDevices);
		ASSERT_TRUE(devices && devices->size() == 1);
		EXPECT_GT(minor((*devices)[0]), 255U) << "WirePlumber would hide a real video device";
		numbers.insert((*devices)[0]);
	}
	EXPECT_EQ(numbers.size(), 2U);
}

} /* namespace */
} /* namespace parcam::test */
