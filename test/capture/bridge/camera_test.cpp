/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole cameras behind the bridge: simulated ones, and the board files for the Raspberry Pi */

#include <filesystem>

#include "parcam/board/simulation.h"
#include "parcam/capture/deframer.h"

#include "apps/doctor/bench.h"
#include "src/board/real_hardware.h"
#include "support/matchers.h"

namespace parcam::board {
namespace {

using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

Result<Board> simulate(std::string_view sensor, std::string_view keys)
{
	const Result<yaml::Document> document = yaml::Document::parse(
		fmt::format("{{ version: 1, cameras: [{{ id: a, {}, simulate: {{ pace: free, scene: flat, ideal: true, "
			    "{} }} }}] }}",
			    sensor, keys),
		"board.yaml");
	PARCAM_TRY(document);
	return assemble(*document);
}

/* Whether the stream's first frame arrives whole. */
Status captureOne(const Camera &camera, const sensor::Mode &mode)
{
	doctor::Bench bench(camera, mode);
	PARCAM_TRY(bench.startReceiver());
	PARCAM_TRY(bench.powerUp());
	PARCAM_TRY(bench.startSensor(bench.darkest()));

	const Result<doctor::Bench::Take> ending = bench.take(bench.darkest());
	PARCAM_TRY(ending);
	if (!ending->buffer)
		return error(EIO, "the frame is damaged");

	PARCAM_TRY(capture::Deframer(mode.raster).deframe(*ending->buffer));
	return {};
}

std::vector<std::string> violationsOf(const Camera &camera)
{
	const std::span<const std::string> violations = board::simulatorOf(camera)->violations();
	return { violations.begin(), violations.end() };
}

TEST(BridgedCamera, EveryModeOfEverySensorCrossesTheDefaultLink)
{
	const char *const sensors[] = {
		"sensor: imx322",
		"sensor: imx322, control: { bus: spi }, options: { modes: 720p60-10 }",
		"sensor: adcs1121",
		"sensor: adcs2121",
		"sensor: lz0p3816",
		"sensor: lz0p3821",
		"sensor: vvl1070",
		"sensor: vvl1070, options: { output: serial }",
	};

	for (const char *sensor : sensors) {
		const Result<Board> board = simulate(sensor, "receiver: cfe");
		ASSERT_OK(board);

		for (const sensor::Mode &mode : board->front().sensor->modes()) {
			SCOPED_TRACE(fmt::format("{}, {}", sensor, mode.name));
			EXPECT_OK(captureOne(board->front(), mode));
			EXPECT_THAT(violationsOf(board->front()), IsEmpty());
		}
	}
}

TEST(BridgedCamera, TheSurveyNamesTheBridgeAsItsKeysHaveIt)
{
	const Result<Board> board = simulate("sensor: lz0p3821", "receiver: unicam, bridge: { address: 7, lanes: 1, "
								 "clock_mhz: 27, link_mhz: 135, reset: true }");
	ASSERT_OK(board);

	const Finding finding = board->front().hardware->survey().back();
	ASSERT_OK(finding.outcome);
	EXPECT_EQ(finding.subject + ": " + *finding.outcome, "bridge: TC358746 or TC358748 at 0x07, 1 x 270 Mbit/s");
	EXPECT_OK(captureOne(board->front(), board->front().sensor->modes()[0]));
	EXPECT_THAT(violationsOf(board->front()), IsEmpty());
}

TEST(BridgedCamera, AWrongPolarityPassesNoGoodFrame)
{
	const Result<Board> board = simulate("sensor: lz0p3821", "receiver: unicam, bridge: { line_pulse: low }");
	ASSERT_OK(board);
	EXPECT_EQ(test::messageOf(captureOne(board->front(), board->front().sensor->modes()[0])),
		  "the frame is damaged");
	EXPECT_THAT(violationsOf(board->front()), Contains(HasSubstr("HVALID has the wrong polarity")));
}

/* A board whose software leaves the bridge out. */
class WithoutBridgeDriver final : public Hardware
{
public:
	explicit WithoutBridgeDriver(Camera &camera)
		: receiver_(simulatorOf(camera)->receiver()), inner_(std::move(camera.hardware))
	{
	}

	Status open() override { return {}; }
	std::vector<Finding> survey() override { return {}; }
	void close() override {}
	const bus::Wiring &wiring() override { return inner_->wiring(); }
	capture::Receiver &receiver() override { return receiver_; }
	void setDemand(Demand demand) override { inner_->setDemand(demand); }

private:
	capture::Receiver &receiver_;
	const std::unique_ptr<Hardware> inner_;
};

TEST(BridgedCamera, ABridgeThatNobodyProgramsPassesNothing)
{
	for (const std::string keys : { "receiver: cfe", "receiver: cfe, bridge: none" }) {
		Result<Board> board = simulate("sensor: lz0p3821", keys);
		ASSERT_OK(board);

		Camera &camera = board->front();
		camera.hardware = std::make_unique<WithoutBridgeDriver>(camera);
		doctor::Bench bench(camera, camera.sensor->modes()[0]);
		ASSERT_OK(bench.startReceiver());
		ASSERT_OK(bench.powerUp());
		ASSERT_OK(bench.startSensor(bench.darkest()));
		EXPECT_EQ(!!bench.take(bench.darkest()), keys.ends_with("none"));
	}
}

TEST(BridgedCamera, OnlyACsi2ReceiverHasABridge)
{
	EXPECT_THAT(test::messageOf(simulate("sensor: vvl1070", "bridge: {}")), HasSubstr("set receiver to unicam"));
	EXPECT_THAT(test::messageOf(simulate("sensor: vvl1070", "receiver: cfe, bridge: no")),
		    HasSubstr("expected none"));
	EXPECT_OK(simulate("sensor: vvl1070", "bridge: none"));
}

TEST(BridgedCamera, TheRaspberryPisBoardFilesFitTheirSensorsInEveryMode)
{
	unsigned int files = 0;

	for (const auto &file : std::filesystem::directory_iterator(PARCAM_SOURCE_FOLDER "/boards/raspberry-pi")) {
		SCOPED_TRACE(file.path().filename().string());
		const Result<yaml::Document> document = yaml::Document::load(file.path());
		ASSERT_OK(document);
		const Result<Board> board = assemble(*document);
		ASSERT_OK(board);
		files++;

		const sensor::Description &sensor = *board->front().sensor;
		const Devices devices = Devices::read(document->root()["cameras"].items()[0], sensor);
		const bridge::Options &options = devices.bridge.value().options;

		const Result<Board> twin =
			simulate(fmt::format("sensor: {}", sensor.properties().name), "receiver: cfe");
		ASSERT_OK(twin);
		const bool high = board::simulatorOf(twin->front())->bridge().value().highPulses;
		EXPECT_EQ(options.linePulse == bridge::Pulse::High, high);
		EXPECT_EQ(options.framePulse == bridge::Pulse::High, high);

		for (const sensor::Mode &mode : sensor.modes()) {
			/* Both receivers round the width up to a multiple of 4. */
			const Size size{ (mode.raster.size.width + 3) / 4 * 4, mode.raster.size.height };
			const unsigned int bits = std::max(devices.capture.busWidth, mode.raster.bitDepth);
			const capture::Storage storage{ size, bits };
			EXPECT_OK(planLine(bridge::planLink(options), receiverFormat(mode), storage)) << mode.name;
		}
	}

	EXPECT_GE(files, 7U) << "a released file is missing";
}

} /* namespace */
} /* namespace parcam::board */
