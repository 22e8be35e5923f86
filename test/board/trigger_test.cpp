/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board file's keys for a trigger and a strobe */

#include "parcam/board/board.h"

#include "src/board/real_hardware.h"
#include "support/matchers.h"

namespace parcam::board {
namespace {

using testing::HasSubstr;

TEST(TriggerKeys, OfVersion1StillMeanWhatTheyDid)
{
	const std::string path = PARCAM_SOURCE_FOLDER "/test/compatibility/v1/trigger-board.yaml";
	const Result<Board> board = load(path);
	ASSERT_OK(board);
	EXPECT_EQ(board->at(0).timing.trigger, TriggerMode::Pin);
	EXPECT_EQ(board->at(0).timing.strobe.value().riseTime, 500us);
	EXPECT_EQ(board->at(1).timing.trigger, TriggerMode::Request);
	EXPECT_EQ(board->at(2).timing.strobe.value().riseTime, 100us);

	const Result<yaml::Document> document = yaml::Document::load(path);
	const std::vector<yaml::Node> entries = document->root()["cameras"].items();
	const Devices gpio = Devices::read(entries[0], *board->at(0).sensor);
	EXPECT_EQ(gpio.trigger, (bus::GpioLine{ "", "CAM_TRIGGER", 0, true }));
	EXPECT_EQ(gpio.pins.back().line.name, "LAMP");
	EXPECT_FALSE(gpio.pins.back().info.initialLevel);
	EXPECT_FALSE(gpio.strobeOnFpga);
	EXPECT_TRUE(Devices::read(entries[1], *board->at(1).sensor).strobeOnFpga);
}

TEST(InStepKeys, OfVersion1StillMeanWhatTheyDid)
{
	const std::string path = PARCAM_SOURCE_FOLDER "/test/compatibility/v1/in-step-board.yaml";
	const Result<Board> board = load(path);
	ASSERT_OK(board);

	const Result<yaml::Document> document = yaml::Document::load(path);
	const std::vector<yaml::Node> entries = document->root()["cameras"].items();
	EXPECT_TRUE(Devices::read(entries[0], *board->at(0).sensor).fpga.value().pulses);
	EXPECT_FALSE(Devices::read(entries[1], *board->at(1).sensor).fpga.value().pulses);
}

TEST(InStepKeys, OfVersion1StillAskForTheVvl1070sSynci)
{
	const Result<Board> board = load(PARCAM_SOURCE_FOLDER "/test/compatibility/v1/in-step-vvl1070-board.yaml");
	ASSERT_OK(board);

	const std::vector<sensor::PinInfo> &pins = board->at(0).sensor->properties().pins;
	EXPECT_TRUE(std::ranges::any_of(pins, [](const auto &pin) { return pin.name == "synci" && pin.required; }));
}

TEST(InStepKeys, NeedASensorThatFollowsFixedPulses)
{
	const auto problem = [](std::string_view sync, std::string_view keys) {
		const std::string text = fmt::format(
			"{{ version: 1, cameras: [{{ id: a, sensor: imx322, options: {{ sync: {} }}, {} }}] }}",
			sync, keys);
		return test::messageOf(assemble(*yaml::Document::parse(text, "board.yaml")));
	};

	const std::string_view real =
		"control: { device: /dev/i2c-1, pins: { xclr: A } }, capture: { logic: { pulses: external } }";
	EXPECT_THAT(problem("master", real), HasSubstr("makes its own pulses"));
	EXPECT_THAT(problem("programmable_slave", real), HasSubstr("vary the frame length"));
	EXPECT_THAT(problem("master", "simulate: { shared_pulses: true }"), HasSubstr("an IMX322 slave"));
}

TEST(TriggerKeys, AMistakeSaysWhatIsAllowed)
{
	const auto problem = [](std::string_view pins, std::string_view keys) {
		const std::string text = fmt::format("{{ version: 1, cameras: [{{ id: a, sensor: imx322, "
						     "control: {{ device: /dev/i2c-1, pins: {{ {} }} }}, "
						     "capture: {{}}, {} }}] }}",
						     pins, keys);
		return test::messageOf(assemble(*yaml::Document::parse(text, "board.yaml")));
	};

	EXPECT_THAT(problem("", "trigger: edge"), HasSubstr("none, request or pin"));
	EXPECT_THAT(problem("", "trigger: pin"), HasSubstr("control.pins.trigger: missing"));
	EXPECT_THAT(problem("trigger: A", "trigger: request"), HasSubstr("only with 'trigger: pin'"));
	EXPECT_THAT(problem("", "strobe: {}"), HasSubstr("strobe.pin: missing"));
	EXPECT_THAT(problem("trigger: A", "trigger: pin, strobe: { pin: A }"), HasSubstr("each pin needs its own"));
}

} /* namespace */
} /* namespace parcam::board */
