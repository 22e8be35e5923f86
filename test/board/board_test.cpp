/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board file */

#include "parcam/board/board.h"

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

TEST_F(BoardFile, TheSimulatedBoardHasTheSixCameras)
{
	const Result<Board> board = simulated();
	ASSERT_OK(board);

	std::vector<std::string> ids;
	for (const Camera &camera : *board)
		ids.push_back(camera.id);
	EXPECT_THAT(ids, ElementsAre("sim/imx322", "sim/adcs1121", "sim/adcs2121", "sim/lz0p3816", "sim/lz0p3821",
				     "sim/vvl1070"));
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
