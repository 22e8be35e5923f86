/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Configurations, sensor modes and properties, as an application sees them */

#include <span>

#include <libcamera/property_ids.h>

#include "rig.h"

namespace parcam::test {
namespace {

using libcamera::ColorSpace;
using libcamera::Rectangle;
using libcamera::Size;

class Configuration : public testing::TestWithParam<std::string>
{
};

TEST_P(Configuration, ShrinkingItMovesStrideAndSizeAndThenItIsStable)
{
	Rig rig(GetParam());

	for (StreamRole role :
	     { StreamRole::Raw, StreamRole::StillCapture, StreamRole::VideoRecording, StreamRole::Viewfinder }) {
		const auto config = rig->generate({ role });
		ASSERT_EQ(config->validate(), CameraConfiguration::Valid);

		libcamera::StreamConfiguration &stream = config->at(0);
		const libcamera::StreamConfiguration whole = stream;
		stream.size = { 101, 75 };
		EXPECT_EQ(config->validate(), CameraConfiguration::Adjusted);
		EXPECT_TRUE(stream.colorSpace);

		if (role != StreamRole::Raw) {
			EXPECT_EQ(stream.size, Size(100, 74));
			EXPECT_LT(stream.stride, whole.stride);
			EXPECT_EQ(stream.frameSize, stream.stride * (stream.pixelFormat == formats::NV12 ? 111 : 74));
		}

		const libcamera::StreamConfiguration once = stream;
		EXPECT_EQ(config->validate(), CameraConfiguration::Valid);
		EXPECT_EQ(std::tie(stream.size, stream.stride, stream.frameSize),
			  std::tie(once.size, once.stride, once.frameSize));
	}
}

TEST_P(Configuration, EveryControlTakesItsOwnDefault)
{
	Rig rig(GetParam());
	rig->configure({ StreamRole::Viewfinder });

	ControlList defaults(controls::controls);
	for (const auto &[id, info] : rig->camera().controls()) {
		/* PipeWire before 1.4.9 aborts on an array as the default of these. */
		if (id == &controls::ColourGains || id == &controls::ColourCorrectionMatrix) {
			EXPECT_TRUE(info.def().isNone()) << id->name();
			continue;
		}

		EXPECT_EQ(info.def().type(), id->type()) << id->name();
		EXPECT_EQ(info.def().isArray(), id->isArray()) << id->name();
		EXPECT_EQ(info.def().numElements(), std::max<size_t>(id->size(), 1)) << id->name();
		defaults.set(id->id(), info.def());
	}

	rig->capture(3, [&](unsigned int, ControlList &list) { list = defaults; }, defaults);
	EXPECT_THAT(rig.log(), testing::Not(testing::ContainsRegex("WARN.*Parcam|ERROR")));
}

TEST_P(Configuration, RawAndTwoProcessedStreamsRunTogether)
{
	Rig rig(GetParam());
	const auto config = rig->generate({ StreamRole::Raw, StreamRole::Viewfinder, StreamRole::VideoRecording });
	config->at(1).pixelFormat = formats::BGR888;
	config->at(2).size = { 64, 48 };
	config->at(2).colorSpace = ColorSpace::Sycc;
	rig->configure(*config);

	const Shot shot = rig->capture(10).back();
	EXPECT_NEAR(shot.level(), 0.2, 0.15);
	EXPECT_GT(shot.pictures[1].colour(1, 0.5, 0.5), 20);
	EXPECT_GT(*std::ranges::max_element(std::span(shot.pictures[2].bytes).first(size_t{ 64 } * 48)), 150);
}

INSTANTIATE_TEST_SUITE_P(Sensors, Configuration, testing::ValuesIn(sensors()), sensorName);

TEST(Configurations, AControlOfTheWrongShapeIsIgnoredWithAWarning)
{
	Rig rig("vvl1070");
	rig->configure({ StreamRole::Raw });

	rig->capture(2, [](unsigned int, ControlList &list) {
		list.set(controls::FrameDurationLimits.id(), int64_t{ 5 });
	});
	EXPECT_THAT(rig.log(), testing::HasSubstr("Ignoring FrameDurationLimits = 5"));

	rig->capture(2, [](unsigned int, ControlList &list) {
		const std::array<int64_t, 3> three{ 6, 7, 8 };
		list.set(controls::FrameDurationLimits.id(), libcamera::Span<const int64_t>(three));
	});
	EXPECT_THAT(rig.log(), testing::HasSubstr("Ignoring FrameDurationLimits = [ 6, 7, 8 ]"));
}

TEST(Configurations, ColourSpacesFitTheirFormats)
{
	Rig rig("imx322");
	const auto config = rig->generate({ StreamRole::VideoRecording, StreamRole::Viewfinder, StreamRole::Raw });
	EXPECT_EQ(config->at(0).colorSpace, ColorSpace::Rec709);
	EXPECT_EQ(config->at(1).colorSpace->range, ColorSpace::Range::Full);
	EXPECT_EQ(rig->generate({ StreamRole::Viewfinder })->at(0).colorSpace, ColorSpace::Srgb);
	EXPECT_EQ(config->at(2).colorSpace, ColorSpace::Raw);

	config->at(0).colorSpace = ColorSpace::Sycc;
	config->validate();
	EXPECT_EQ(config->at(0).colorSpace, ColorSpace::Sycc);
	EXPECT_EQ(config->at(1).colorSpace, ColorSpace::Srgb);

	config->at(1).colorSpace.reset();
	config->at(0).colorSpace = ColorSpace::Rec2020;
	EXPECT_EQ(config->validate(), CameraConfiguration::Adjusted);
	EXPECT_EQ(config->at(0).colorSpace, ColorSpace::Rec709);
	EXPECT_EQ(config->at(1).colorSpace->transferFunction, ColorSpace::TransferFunction::Rec709);

	EXPECT_FALSE(rig->generate({ StreamRole::Raw, StreamRole::Raw }));
}

TEST(Configurations, PropertiesAreTheDatasheets)
{
	Rig rig("imx322", "", "location: back, rotation: 180");
	const ControlList &properties = rig->camera().properties();

	EXPECT_EQ(properties.get(libcamera::properties::Model), "imx322");
	EXPECT_EQ(properties.get(libcamera::properties::UnitCellSize), Size(2800, 2800));
	EXPECT_EQ(properties.get(libcamera::properties::Location), libcamera::properties::CameraLocationBack);
	EXPECT_EQ(properties.get(libcamera::properties::Rotation), 180);
}

TEST(SensorModes, SensorConfigurationAndFrameRateReach720p60)
{
	Rig rig("imx322");
	const auto config = rig->generate({ StreamRole::Raw });
	config->sensorConfig.emplace();
	config->sensorConfig->bitDepth = 10;
	config->sensorConfig->outputSize = { 1280, 720 };
	rig->configure(*config);
	EXPECT_EQ(config->at(0).toString(), "1280x720-SRGGB10/RAW");

	ControlList fast(controls::controls);
	fast.set(controls::FrameDurationLimits, { int64_t{ 16667 }, int64_t{ 16667 } });
	const std::vector<Shot> shots = rig->capture(4, {}, fast);
	EXPECT_NEAR(shots[3].get(controls::SensorTimestamp) - shots[2].get(controls::SensorTimestamp), 1e9 / 60, 1000);

	config->sensorConfig->outputSize = { 640, 480 };
	EXPECT_EQ(config->validate(), CameraConfiguration::Invalid);
}

TEST(SensorModes, AgilentPansAFourByFourWindow)
{
	Rig rig("adcs2121", "noise: 0");
	const ControlList fixed = manual(10000, 1.0F);
	rig->configure({ StreamRole::Raw });
	const Picture whole = rig->capture(1, {}, fixed)[0].pictures[0];

	for (const Rectangle &window :
	     { Rectangle(0, 0, 4, 4), Rectangle(200, 252, 4, 4), Rectangle(636, 476, 4, 4) }) {
		const auto config = rig->generate({ StreamRole::Raw, StreamRole::Viewfinder });
		config->sensorConfig.emplace();
		config->sensorConfig->bitDepth = 10;
		config->sensorConfig->analogCrop = window;
		config->sensorConfig->outputSize = window.size();
		config->at(1).size = { 64, 64 };
		rig->configure(*config);

		const Shot shot = rig->capture(1, {}, fixed)[0];
		ASSERT_EQ(shot.pictures[0].config.size, Size(4, 4));
		const double expected = whole.sample(window.x + 1, window.y + 2);
		EXPECT_NEAR(shot.pictures[0].sample(1, 2), expected, 2 + expected * 0.03) << window;
		EXPECT_EQ(shot.get(controls::ScalerCrop), window);
	}
}

TEST(Cameras, AllSixStreamAtOnce)
{
	std::vector<std::string> board;
	for (const std::string &sensor : sensors())
		board.push_back(fmt::format("- {{ id: {0}, sensor: {0}, simulate: {{ pace: free }} }}", sensor));
	Rig rig(board);

	std::vector<std::unique_ptr<Client>> others;
	std::vector<Client *> clients{ rig.operator->() };
	for (size_t i = 1; i < sensors().size(); i++)
		clients.push_back(others.emplace_back(std::make_unique<Client>(rig.manager().get(sensors()[i]))).get());

	for (Client *client : clients) {
		client->configure({ StreamRole::Raw });
		ASSERT_EQ(client->start(), 0);
		for (int i = 0; i < 4; i++)
			client->queue();
	}

	for (int round = 0; round < 12; round++) {
		for (Client *client : clients) {
			const Shot shot = client->take();
			EXPECT_TRUE(shot.good);
			EXPECT_EQ(shot.pictures[0].config.size,
				  client->camera().controls().at(&controls::ScalerCrop).max().get<Rectangle>().size());
			client->queue();
		}
	}

	for (Client *client : clients)
		client->stop();
}

} /* namespace */
} /* namespace parcam::test */
