/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board file */

#include "parcam/board/board.h"

#include "parcam/sim/simulator.h"

#include "src/board/real_hardware.h"
#include "support/matchers.h"
#include "support/scratch.h"

namespace parcam::board {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;

class BoardFile : public testing::Test
{
protected:
	Result<Board> read(std::string_view text) { return load(scratch_.write("board.yaml", text)); }

	std::string problem(std::string_view camera)
	{
		return test::messageOf(read(fmt::format("version: 1\ncameras:\n- {{ {} }}", camera)));
	}

	test::Scratch scratch_;
};

TEST_F(BoardFile, TheSimulatedBoardHasTheReleasedCamerasAndOneForEachModel)
{
	const Result<Board> board = simulated();
	ASSERT_OK(board);

	std::vector<std::string> ids;
	for (const Camera &camera : *board)
		ids.push_back(camera.id);
	EXPECT_THAT(ids, testing::IsSupersetOf({ "sim/imx322", "sim/adcs1121", "sim/adcs2121", "sim/lz0p3816",
						 "sim/lz0p3821", "sim/vvl1070" }));
	EXPECT_EQ(ids.size(), sim::Simulator::models().size());
}

TEST_F(BoardFile, KeepsTheIdAndFindsFilesBesideItself)
{
	scratch_.write("my.yaml", "version: 1");
	const Result<Board> board =
		read("version: 1\ncameras:\n- id: Porch/Left 1\n  sensor: IMX322\n  tuning: my.yaml\n  simulate:\n");
	ASSERT_OK(board);

	EXPECT_EQ(board->at(0).id, "Porch/Left 1");
	EXPECT_EQ(board->at(0).tuningFile, scratch_.path("my.yaml"));
	EXPECT_EQ(board->at(0).sensor->modes().size(), 9U);
}

TEST_F(BoardFile, AMistakeNamesFileKeyAndWhatIsAllowed)
{
	EXPECT_THAT(problem("id: a, sensor: imx219, simulate: { lux: 4 }"),
		    AllOf(HasSubstr("board.yaml:3: cameras[0].sensor"), HasSubstr("imx322"), HasSubstr("vvl1070")));
	EXPECT_THAT(problem("id: a, sensor: imx322, control: { bus: uart }, simulate: {}"),
		    AllOf(HasSubstr("cameras[0].control.bus"), HasSubstr("i2c or spi")));
	EXPECT_THAT(problem("id: a, sensor: imx322, options: { modes: 4k }, simulate: {}"),
		    AllOf(HasSubstr("cameras[0].options.modes"), HasSubstr("1080p30-12")));
	EXPECT_THAT(problem("id: a, sensor: imx322, simulate: { pace: fast }"),
		    AllOf(HasSubstr("simulate.pace"), HasSubstr("free")));
	EXPECT_THAT(problem("id: a, sensor: imx322, rotation: 45, simulate: {}"), HasSubstr("0, 90, 180 or 270"));
	EXPECT_THAT(problem("id: a, sensor: imx322, tuning: no.yaml, simulate: {}"),
		    AllOf(HasSubstr("cameras[0].tuning"), HasSubstr("no.yaml")));
	EXPECT_THAT(problem("id: a, sensor: imx322, simulat: {}"), HasSubstr("did you mean 'simulate'"));
	EXPECT_THAT(problem("sensor: imx322, simulate: {}"), HasSubstr("cameras[0].id: missing"));
	EXPECT_THAT(problem("id: a, simulate: {}"), HasSubstr("cameras[0].sensor: missing"));
}

TEST_F(BoardFile, ABridgesMistakesNameTheirKeys)
{
	const std::string real = "id: a, sensor: lz0p3816, control: { device: x, pins: { load: A } }, capture: ";
	EXPECT_THAT(problem(real + "{ bridge: {} }"), HasSubstr("capture.bridge.device: missing"));
	EXPECT_THAT(problem(real + "{ bridge: { device: {} } }"), HasSubstr("names no adapter"));
	EXPECT_THAT(problem(real + "{ bridge: { device: x, link_mhz: 504 } }"), HasSubstr("bridge.link_mhz"));
	EXPECT_THAT(problem(real + "{ bridge: { device: x, line_pulse: 1 } }"), HasSubstr("low or high"));
	EXPECT_THAT(problem(real + "{ bridge: { device: x, reset: A } }"), HasSubstr("the line of 'load' too"));
}

TEST_F(BoardFile, TheBridgeKeysOfVersion1StillMeanWhatTheyDid)
{
	const auto document = yaml::Document::load(PARCAM_SOURCE_FOLDER "/test/compatibility/v1/bridge-board.yaml");
	ASSERT_OK(document);
	const Result<Board> board = assemble(*document);
	ASSERT_OK(board);

	using testing::FieldsAre;
	using enum bridge::Pulse;
	const std::vector<yaml::Node> entries = document->root()["cameras"].items();

	const Devices left = Devices::read(entries[0], *board->at(0).sensor);
	EXPECT_THAT(left.bridge.value().options,
		    FieldsAre(bus::I2cAddress{ 0x0e }, 24'000'000, 2, 252'000'000, Low, Low, bridge::Edge::Rising));
	EXPECT_THAT(left.bridge.value().adapter, FieldsAre("", "", "i2c_csi_dsi"));
	EXPECT_THAT(left.capture.startDelay.value(), FieldsAre(0.0, 6.0));

	const Devices right = Devices::read(entries[1], *board->at(1).sensor);
	EXPECT_THAT(right.bridge.value().options,
		    FieldsAre(bus::I2cAddress{ 0x07 }, 27'000'000, 1, 135'000'000, High, High, bridge::Edge::Falling));
	EXPECT_THAT(right.bridge.value().adapter, FieldsAre("", "Synopsys DesignWare I2C adapter", "i2c_csi_dsi0"));
	EXPECT_EQ(right.bridge.value().reset.value().name, "GPIO4");
	EXPECT_THAT(right.capture.startDelay.value(), FieldsAre(0.0, 2.0));
}

TEST_F(BoardFile, TheReceiverKeysOfVersion1StillMeanWhatTheyDid)
{
	const Result<Board> board = load(PARCAM_SOURCE_FOLDER "/test/compatibility/v1/receiver-board.yaml");
	ASSERT_OK(board);

	std::vector<std::string> lastFindings;
	for (const Camera &camera : *board) {
		const Finding finding = camera.hardware->survey().back();
		ASSERT_OK(finding.outcome);
		lastFindings.push_back(*finding.outcome);
	}

	EXPECT_THAT(lastFindings,
		    ElementsAre("TC358746 or TC358748 at 0x0e, 2 x 504 Mbit/s",
				"TC358746 or TC358748 at 0x07, 1 x 270 Mbit/s", "simulated", "simulated"));
	EXPECT_EQ(board->at(0).sensor->modes()[0].raster.size, (Size{ 2192, 1124 }));
}

TEST_F(BoardFile, AWindowOfVersion1GrowsToThePicturesLastRow)
{
	const Result<Board> board = load(PARCAM_SOURCE_FOLDER "/test/compatibility/v1/window-board.yaml");
	ASSERT_OK(board);

	/* 6 blank lines, 17 rows and the picture's 720, less the pulse. */
	EXPECT_EQ(board->at(0).sensor->modes()[0].raster.size, (Size{ 1600, 742 }));
	EXPECT_EQ(board->at(0).sensor->modes()[1].raster.size, (Size{ 1560, 742 }));
	EXPECT_EQ(board->at(1).sensor->modes()[0].raster.size, (Size{ 1600, 742 }));
}

TEST_F(BoardFile, TheWatchdogKeysOfVersion1StillMeanWhatTheyDid)
{
	const Result<Board> board = load(PARCAM_SOURCE_FOLDER "/test/compatibility/v1/watchdog-board.yaml");
	ASSERT_OK(board);
	EXPECT_THAT(board->at(0).watchdog, testing::FieldsAre(false, true, false, true, true));
	EXPECT_THAT(board->at(1).watchdog, testing::FieldsAre(true, false, true, false, false));

	EXPECT_THAT(problem("id: a, sensor: vvl1070, simulate: {}, watchdog: { stall: false }"),
		    HasSubstr("watchdog.stall"));
}

TEST_F(BoardFile, ChecksVersionCountAndIds)
{
	const std::string camera = "- { id: a, sensor: vvl1070, simulate: {} }\n";
	EXPECT_THAT(test::messageOf(read("version: 2\ncameras:\n" + camera)),
		    HasSubstr("version: '2' is not allowed; expected 1"));
	EXPECT_THAT(test::messageOf(read("cameras:\n" + camera)), HasSubstr("version: missing"));
	EXPECT_THAT(test::messageOf(read("version: 1\ncameras: []")), HasSubstr("expected 1 to 32"));
	EXPECT_THAT(test::messageOf(read("version: 1\ncameras:\n" + camera + camera)),
		    HasSubstr("cameras[1].id: 'a' names an earlier camera"));

	std::string many = "version: 1\ncameras:\n";
	for (int i = 0; i < 33; i++)
		many += camera;
	EXPECT_THAT(test::messageOf(read(many)), HasSubstr("has 33 cameras"));
}

} /* namespace */
} /* namespace parcam::board */
