/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whole cameras: parcam's drivers, the chip models, the simulated logic and parcam's deframers */

#include "parcam/board/board.h"
#include "parcam/capture/fpga/receiver.h"
#include "parcam/capture/fpga/sync_generator.h"
#include "parcam/sequencing/capture_loop.h"

#include "rig.h"
#include "support/matchers.h"

namespace parcam::hdl {
namespace {

using testing::HasSubstr;
using testing::IsEmpty;

struct CameraCase {
	std::string sensor;
	std::string mode;
	std::string options{};
	std::string simulate{};
	/* The samples and lines that pass while the sensor's pulses last, by its datasheet. */
	Size pulses{};
};

/* The logic as a board's receiver and sync generator. */
class LogicBoard final : public board::Hardware
{
public:
	LogicBoard(sim::Simulator &simulator, bus::Wiring wiring, capture::Receiver &receiver, bus::SyncGenerator &sync)
		: simulator_(simulator), wiring_(std::move(wiring)), receiver_(receiver)
	{
		wiring_.sync = &sync;
	}

	Status open() override { return {}; }
	std::vector<board::Finding> survey() override { return {}; }
	void close() override {}
	const bus::Wiring &wiring() override { return wiring_; }
	capture::Receiver &receiver() override { return receiver_; }
	/* The rig keeps only the frame that it sent last, so no other may end while that is deframed. */
	void setDemand(Demand demand) override { simulator_.setDemand(demand); }

private:
	sim::Simulator &simulator_;
	bus::Wiring wiring_;
	capture::Receiver &receiver_;
};

class Camera
{
public:
	explicit Camera(const CameraCase &chosen)
		: which(chosen),
		  document(*yaml::Document::parse(
			  fmt::format("{{ sensor: {}, options: {{ modes: {}, {} }}, capture: {{ logic: {{}} }}, "
				      "simulate: {{ pace: free, receiver: pins, {}{} }} }}",
				      which.sensor, which.mode, which.options,
				      which.sensor.starts_with("adcs") ? "needs_strobes: true, " : "", which.simulate),
			  "camera")),
		  description(sensor::describe(document.root())), mode(description->modes().front()),
		  simulator(sim::Simulator::create(which.sensor, document.root()["simulate"])),
		  rig(*simulator, *description, mode, { .step = { 8, 2 } }), receiver(rig, device()),
		  sync_(device(), fpga::pulsesFor(mode)), board_(*simulator, rig.wiring(), receiver, sync_),
		  loop_(*description, board_, mode)
	{
		EXPECT_OK(document.finish());
	}

	~Camera()
	{
		EXPECT_OK(loop_.stop());

		EXPECT_THAT(rig.takeViolations(), IsEmpty());
		EXPECT_THAT(std::vector(simulator->violations().begin(), simulator->violations().end()), verdict);
	}

	sensor::Settings settingsFor(Duration exposure) const
	{
		const sensor::Laws &laws = *mode.laws;
		const sensor::ShutterCode shutter = laws.shutterCode(exposure, sensor::Rounding::Nearest);
		const sensor::FrameCode frame = laws.shortestFrame(shutter);
		return laws.constrain({ shutter, laws.gainRange().min, frame, laws.defaultOffset() });
	}

	Status start(const sensor::Settings &settings)
	{
		PARCAM_TRY(loop_.startReceiver());
		PARCAM_TRY(loop_.powerUp());
		return loop_.startSensor(settings);
	}

	/* Runs to the next frame, and holds it against what parcam makes of the same one without the logic. */
	Result<std::optional<sensor::FrameState>> next(const sensor::Settings &settings);

	const CameraCase which;
	const yaml::Document document;
	const std::unique_ptr<sensor::Description> description;
	const sensor::Mode &mode;
	const std::unique_ptr<sim::Simulator> simulator;
	LogicRig rig;
	fpga::Receiver receiver;
	uint32_t sequence = 0;
	/* What the chip model should have found in the end. */
	testing::Matcher<Violations> verdict = IsEmpty();

private:
	fpga::Device device() const { return { {}, *rig.wiring().time, *rig.wiring().i2c }; }
	Status compare(const capture::Frame &frame) const;

	fpga::SyncGenerator sync_;
	LogicBoard board_;
	sequencing::CaptureLoop loop_;
};

Result<std::optional<sensor::FrameState>> Camera::next(const sensor::Settings &settings)
{
	Timebase &time = *board_.wiring().time;

	for (const TimePoint overdue = time.now() + 2s; time.now() < overdue;) {
		const TimePoint opens = loop_.driver().writeWindow().opens;
		if (loop_.writeIsDue() && time.now() >= opens)
			PARCAM_TRY(loop_.write(settings));

		const Result<sequencing::FrameAssembler::Event> event =
			loop_.wait(loop_.writeIsDue() ? opens : overdue);
		PARCAM_TRY(event);

		if (const std::optional<sequencing::Arrival> &arrival = event->arrival) {
			if (!arrival->frame)
				return error(EIO, "{}", arrival->damage);
			PARCAM_TRY(compare(*arrival->frame));

			sequence = arrival->sequence;
			auto state = loop_.driver().frameEnded(sequence, arrival->header());
			receiver.release(arrival->buffer->index);
			return state;
		}
	}

	return error(ETIMEDOUT, "no frame came");
}

Status Camera::compare(const capture::Frame &frame) const
{
	/* What a receiver on the sensor's own pins would have stored, with all twelve data lines. */
	const Raster &raster = mode.raster;
	Line samples;
	for (const Line &line : std::span(rig.sent()).subspan(which.pulses.height)) {
		const auto first = line.begin() + which.pulses.width;
		samples.insert(samples.end(), first, raster.wraps() ? line.end() : first + raster.size.width);
	}

	const capture::RasterBuffer buffer{ 0,
					    { reinterpret_cast<const uint8_t *>(samples.data()), 2 * samples.size() },
					    { raster.size, 12, false, 2 * raster.size.width } };
	capture::Deframer deframer(raster);
	const Result<capture::Frame> expected = deframer.deframe(buffer);
	PARCAM_TRY(expected);

	const size_t bytes = mode.format.bytesPerRow();
	size_t changes = 0;
	for (size_t y = 0; y < mode.format.size.height; y++) {
		if (!std::equal(frame.rows[y], frame.rows[y] + bytes, expected->rows[y]))
			return error(EIO, "row {} differs", y);
		changes += y && !std::equal(frame.rows[y], frame.rows[y] + bytes, frame.rows[y - 1]);
	}

	if (changes < mode.format.size.height / 2)
		return error(EIO, "the picture is too flat to show a shift");
	if (frame.damagedRows || frame.opticalBlack != expected->opticalBlack ||
	    !std::ranges::equal(frame.header, expected->header))
		return error(EIO, "the black or the header differs");
	return {};
}

class EachMode : public testing::TestWithParam<CameraCase>
{
};

TEST_P(EachMode, CrossesSampleForSample)
{
	Camera camera(GetParam());
	const sensor::Settings settings = camera.settingsFor(10ms);
	ASSERT_OK(camera.start(settings));
	ASSERT_OK(camera.next(settings));

	/* parcam takes a frame's time back by this much, give or take half a line. */
	const double lead = camera.rig.latency() / camera.mode.lineDuration - camera.rig.format().raster.pulseLines;
	EXPECT_GE(lead, fpga::Receiver::kStartDelay.least);
	EXPECT_LE(lead, fpga::Receiver::kStartDelay.most);
}

constexpr Size kImx322Hidden{ 6, 1 };
constexpr Size kLz0p3816Hidden{ 79, 1 };
constexpr Size kLz0p3821Hidden{ 91, 1 };

std::string nameOf(const testing::TestParamInfo<CameraCase> &test)
{
	std::string name = fmt::format("{}_{}_{}", test.param.sensor, test.param.mode, test.index);
	std::ranges::replace(name, '-', '_');
	return name;
}

const CameraCase kModes[] = {
	{ "imx322", "1080p30-10", "", "", kImx322Hidden },
	{ "imx322", "1080p25-12", "sync: slave", "", kImx322Hidden },
	{ "imx322", "1080p25-10", "justification: right", "", kImx322Hidden },
	{ "imx322", "1080p15-12", "", "", kImx322Hidden },
	{ "imx322", "1080p15-10", "", "", kImx322Hidden },
	{ "imx322", "720p30-12", "sync: slave", "", kImx322Hidden },
	{ "imx322", "720p30-10", "", "", kImx322Hidden },
	{ "imx322", "720p60-10", "xvs_lines: 8", "", { 6, 8 } },
	{ "imx322", "720p60-10", "blank_lines: 2", "blank_lines: 2", kImx322Hidden },
	{ "adcs1121", "176x144-8" },
	{ "adcs2121", "640x480-8" },
	{ "adcs2121", "320x240-10" },
	{ "lz0p3816", "monitoring", "", "", kLz0p3816Hidden },
	{ "lz0p3816", "usb", "", "", kLz0p3816Hidden },
	{ "lz0p3821", "normal", "clocks_per_pixel: 2", "clocks_per_pixel: 2", kLz0p3821Hidden },
	{ "vvl1070", "120x120-div2" },
	{ "vvl1070", "160x120-div4", "output: analogue" },
	{ "vvl1070", "120x160-div2", "output: serial" },
};

INSTANTIATE_TEST_SUITE_P(Models, EachMode, testing::ValuesIn(kModes), nameOf);

class EachCamera : public testing::TestWithParam<CameraCase>
{
};

TEST_P(EachCamera, StreamsValidFramesSampleForSample)
{
	Camera camera(GetParam());
	const sensor::Settings settings = camera.settingsFor(10ms);
	ASSERT_OK(camera.start(settings));

	for (uint32_t sequence = 0; sequence < 3; sequence++) {
		ASSERT_OK(camera.next(settings));
		EXPECT_EQ(camera.sequence, sequence);
	}
	EXPECT_TRUE(camera.simulator->truth(2).value().valid);

	const Result<std::string> diagnosis = camera.receiver.diagnose();
	ASSERT_OK(diagnosis);
	EXPECT_THAT(*diagnosis, HasSubstr("3 whole frames, and no overflow"));
}

const CameraCase kCameras[] = {
	{ "imx322", "1080p30-12", "", "", kImx322Hidden },
	{ "adcs1121", "352x288-8" },
	{ "adcs2121", "640x480-10" },
	{ "lz0p3816", "normal", "", "", kLz0p3816Hidden },
	{ "lz0p3821", "normal", "", "", kLz0p3821Hidden },
	{ "vvl1070", "160x160-div2" },
	{ "vvl1070", "160x160-div2", "output: serial" },
};

INSTANTIATE_TEST_SUITE_P(Models, EachCamera, testing::ValuesIn(kCameras), nameOf);

TEST(ChipModel, JudgesTheHdThatTheLogicMakes)
{
	Camera camera({ "lz0p3821", "normal", "line_clocks: 899", "", kLz0p3821Hidden });
	camera.verdict = testing::Contains(HasSubstr("HD and VD give 899 clocks by 330 lines"));

	const sensor::Settings settings = camera.settingsFor(10ms);
	ASSERT_OK(camera.start(settings));
	ASSERT_OK(camera.next(settings));
}

/* Each frame that the driver vouches for has the exposure that it says, and the last has the one asked for. */
void expectTrueExposures(Camera &camera, Duration exposure, unsigned int frames)
{
	const sensor::Settings settings = camera.settingsFor(exposure);
	Duration last{};

	for (uint32_t sequence = 0; sequence < frames; sequence++) {
		const auto state = camera.next(settings);
		ASSERT_OK(state);
		ASSERT_EQ(camera.sequence, sequence);
		if (!*state)
			continue;

		last = camera.simulator->truth(sequence).value().exposure;
		EXPECT_NEAR(camera.mode.laws->exposure((*state)->actual.shutter) / last, 1.0, 0.001);
	}

	EXPECT_NEAR(last / exposure, 1.0, 0.01);
}

TEST(LongExposure, OfASlaveStretchesTheLogicsFrames)
{
	Camera camera({ "imx322", "720p60-10", "sync: programmable_slave", "", kImx322Hidden });
	ASSERT_OK(camera.start(camera.settingsFor(10ms)));
	expectTrueExposures(camera, 25ms, 4);
}

TEST(LongExposure, OfAMasterShowsTheReceiverNoSubFrames)
{
	Camera camera({ "imx322", "720p60-10", "longest_sub_frame: 2", "lux: 100", kImx322Hidden });
	ASSERT_OK(camera.start(camera.settingsFor(40ms)));
	expectTrueExposures(camera, 40ms, 3);
	EXPECT_GE(camera.rig.pulses(), 5U);
}

} /* namespace */
} /* namespace parcam::hdl */
