/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The logic in board files, and each sensor's modes through it */

#include <filesystem>

#include "parcam/board/board.h"

#include "src/board/real_hardware.h"
#include "support/matchers.h"

namespace parcam::board {
namespace {

using testing::AllOf;
using testing::HasSubstr;

constexpr std::string_view kImx322 = "sensor: imx322, control: { device: /dev/i2c-3, pins: { xclr: XCLR } }";
constexpr std::string_view kSharp = "sensor: lz0p3816, control: { device: /dev/spidev0.0, pins: { load: LOAD } }";

struct Entry {
	std::unique_ptr<sensor::Description> sensor;
	Devices devices;
};

Result<Entry> readEntry(const yaml::Document &document)
{
	Result<Board> board = assemble(document);
	PARCAM_TRY(board);

	const Devices devices = Devices::read(document.root()["cameras"].items()[0], *board->front().sensor);
	return Entry{ std::move(board->front().sensor), devices };
}

Result<Entry> readEntry(std::string_view sensor, std::string_view keys)
{
	const Result<yaml::Document> document = yaml::Document::parse(
		fmt::format("{{ version: 1, cameras: [{{ id: a, {}, {} }}] }}", sensor, keys), "board.yaml");
	PARCAM_TRY(document);
	return readEntry(*document);
}

Result<fpga::WindowPlan> planOf(std::string_view sensor, std::string_view keys)
{
	const Result<Entry> entry = readEntry(sensor, keys);
	PARCAM_TRY(entry);
	return fpga::makePlan(entry->devices.fpga.value().options, receiverFormat(entry->sensor->modes().front()));
}

TEST(LogicKeys, FindTheBusOfTheBridgeOrElseOfTheSensor)
{
	const auto adapterOf = [](std::string_view sensor, std::string_view keys) {
		const Result<Entry> entry = readEntry(sensor, fmt::format("capture: {{ {} }}", keys));
		return entry ? entry->devices.fpga.value().adapter.path : entry.error().message;
	};

	EXPECT_EQ(adapterOf(kImx322, "logic: {}"), "/dev/i2c-3");
	EXPECT_EQ(adapterOf(kImx322, "logic: {}, bridge: { device: /dev/i2c-4 }"), "/dev/i2c-4");
	EXPECT_EQ(adapterOf(kImx322, "logic: { device: /dev/i2c-5 }, bridge: {}"), "/dev/i2c-5");
	EXPECT_THAT(adapterOf(kSharp, "logic: {}"), HasSubstr("capture.logic.device"));
}

TEST(LogicKeys, OfVersion1KeepTheirMeaning)
{
	const auto document = yaml::Document::load(PARCAM_SOURCE_FOLDER "/test/compatibility/v1/logic-board.yaml");
	ASSERT_OK(document);
	const Result<Entry> entry = readEntry(*document);
	ASSERT_OK(entry);

	const Devices::Fpga &chip = entry->devices.fpga.value();
	EXPECT_EQ(chip.adapter.label, "i2c_csi_dsi");
	EXPECT_EQ(chip.options.address.value, 0x2d);
	EXPECT_EQ(chip.options.clock, megahertz(76.8));
	EXPECT_EQ(chip.options.divider, 1U);
}

TEST(LogicKeys, AreChecked)
{
	for (const std::string key : { "address: 0x78", "clock_mhz: 100", "divider: 3", "lanes: 2" })
		EXPECT_THAT(test::messageOf(readEntry(kImx322, fmt::format("capture: {{ logic: {{ {} }} }}", key))),
			    AllOf(HasSubstr("capture.logic"), HasSubstr(key.substr(0, key.find(':')))));

	for (const std::string key : { "line_pulse: high", "frame_pulse: high", "clock_edge: falling" }) {
		const std::string keys = fmt::format("capture: {{ logic: {{}}, bridge: {{ {} }} }}", key);
		EXPECT_THAT(test::messageOf(readEntry(kImx322, keys)),
			    HasSubstr("capture.bridge." + key.substr(0, key.find(':'))));
	}
}

TEST(LogicKeys, AreNeededForAProgrammableSlaveOnly)
{
	EXPECT_THAT(test::messageOf(readEntry(kImx322, "options: { sync: programmable_slave }, capture: {}")),
		    AllOf(HasSubstr("options.sync: programmable_slave needs"), HasSubstr("capture.logic")));
	EXPECT_OK(readEntry(kImx322, "options: { sync: programmable_slave }, capture: { logic: {} }"));
	EXPECT_OK(readEntry(kImx322, "options: { sync: slave }, capture: {}"));
	EXPECT_OK(readEntry(kSharp, "capture: {}"));
}

TEST(LogicKeys, WidenTheDoubtAboutAFramesStart)
{
	const auto mostLines = [](std::string_view keys) {
		return readEntry(kImx322, fmt::format("capture: {{ {} }}", keys))->devices.capture.startDelay->most;
	};

	EXPECT_EQ(mostLines("logic: {}"), 1.0);
	EXPECT_EQ(mostLines("logic: {}, bridge: {}"), 6.0);
	EXPECT_EQ(mostLines("logic: {}, frame_start_delay: 3"), 3.0);
}

TEST(LogicPlan, RefusesAModeWithTheKeyToChange)
{
	EXPECT_THAT(test::messageOf(planOf(kImx322, "capture: { logic: { clock_mhz: 50 } }")),
		    HasSubstr("capture.logic.clock_mhz"));
	EXPECT_THAT(test::messageOf(planOf(kImx322, "capture: { logic: { divider: 2 } }")),
		    HasSubstr("lower capture.logic.divider"));

	const auto sharp = [](std::string_view options) {
		return planOf(kSharp, fmt::format("options: {{ {} }}, capture: {{ logic: {{ device: a }} }}", options));
	};
	EXPECT_THAT(test::messageOf(sharp("normal: { hidden_clocks: 0 }")), HasSubstr("raise hidden_clocks"));
	EXPECT_THAT(test::messageOf(sharp("capture_window: { normal: 800x525 }")), HasSubstr("options.capture_window"));
}

TEST(LogicPlan, DelaysTheWindowAsTheSharpPartsOptionsSay)
{
	const Result<fpga::WindowPlan> plan =
		planOf(kSharp, "options: { normal: { first_clock: 300, first_line: 60, delay_clocks: 200, delay_lines: "
			       "40 } }, capture: { logic: { device: /dev/i2c-1 } }");
	ASSERT_OK(plan);
	/* HD hides clocks 0 to 78, and VD line 0. */
	EXPECT_EQ(plan->firstClock, 200U + 79);
	EXPECT_EQ(plan->firstLine, 40U + 1);
}

TEST(LogicPlan, TakesEveryModeOfTheRaspberryPisBoardFilesAcrossTheBridge)
{
	unsigned int files = 0;

	for (const auto &file : std::filesystem::directory_iterator(PARCAM_SOURCE_FOLDER "/boards/logic")) {
		const Result<yaml::Document> document = yaml::Document::load(file.path());
		ASSERT_OK(document);
		const Result<Entry> entry = readEntry(*document);
		ASSERT_OK(entry);
		const Devices &devices = entry->devices;
		files++;

		for (const sensor::Mode &mode : entry->sensor->modes()) {
			SCOPED_TRACE(fmt::format("{}, {}", file.path().filename().string(), mode.name));
			const Result<fpga::WindowPlan> plan =
				makePlan(devices.fpga.value().options, receiverFormat(mode));
			ASSERT_OK(plan);

			/* Both receivers round the width up to a multiple of 4. */
			const Raster &raster = plan->output.raster;
			const Size size{ (raster.size.width + 3) / 4 * 4, raster.size.height };
			const capture::Storage storage{ size, std::max(devices.capture.busWidth, raster.bitDepth) };
			EXPECT_OK(checkWindow(*plan, size));
			EXPECT_OK(planLine(bridge::planLink(devices.bridge.value().options), plan->output, storage));
		}
	}

	EXPECT_GE(files, 6U) << "a released file is missing";
}

} /* namespace */
} /* namespace parcam::board */
