/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Triggers and the strobe, against what the chip models really did */

#include <numeric>

#include "src/sequencing/live_source.h"

#include "simulated_camera.h"

namespace parcam::sequencing {
namespace {

using test::CameraKeys;

struct Shot {
	FrameInfo info;
	sim::FrameTruth truth;
	/* When the last request was queued. */
	TimePoint queued;
	/* The mean of each row above black. */
	std::vector<double> rows;

	TimePoint exposureBegan() const { return truth.start - truth.exposure; }
};

/* Asks for frames with exact settings, as a manual application does. */
class Shots
{
public:
	explicit Shots(board::Camera simulated)
		: camera(std::move(simulated))
	{
		EXPECT_OK(source_.start());
	}

	~Shots()
	{
		source_.stop();
		EXPECT_THAT(simulator.violations(), testing::IsEmpty());
	}

	/* Keeps that many requests queued, and returns the first one's frame. */
	Shot take(Duration exposure, uint32_t depth = 1, Duration interval = {})
	{
		Plan plan{ {}, test::settingsFor(*mode.laws, exposure) };
		for (uint32_t i = 0; i < depth; i++)
			plan.targets.push_back({ request_ + i, plan.idle, plan.idle, plan.idle, {}, interval });
		source_.mailbox().setPlan(plan);

		const TimePoint queued = time.now();
		const Result<std::optional<Capture>> next = source_.next();
		EXPECT_OK(next);
		const Capture &capture = next->value();
		EXPECT_EQ(capture.request, request_++);

		/* The model numbers its frames anew after a reset, and a receiver may not count them all. */
		Shot shot{ capture.info, {}, queued, {} };
		for (uint32_t n = 0; n <= capture.info.sequence + 8; n++) {
			const std::optional<sim::FrameTruth> truth = simulator.truth(n);
			if (truth && std::chrono::abs(truth->start - capture.info.start) < mode.readoutDuration / 4)
				shot.truth = *truth;
		}
		EXPECT_TRUE(shot.truth.valid);
		EXPECT_NEAR(shot.truth.exposure / mode.laws->exposure(plan.idle.shutter), 1.0, 0.01);

		const unsigned int width = mode.format.size.width;
		for (const uint8_t *row : capture.rows) {
			const auto *wide = reinterpret_cast<const uint16_t *>(row);
			const int sum = mode.format.bitDepth > 8 ? std::accumulate(wide, wide + width, 0)
								 : std::accumulate(row, row + width, 0);
			shot.rows.push_back(1.0 * sum / width - shot.truth.blackLevel);
		}

		source_.mailbox().release(capture.buffer);
		return shot;
	}

	const board::Camera camera;
	sim::Simulator &simulator = *board::simulatorOf(camera);
	Timebase &time = *camera.hardware->wiring().time;
	const sensor::Mode &mode = camera.sensor->modes().front();
	const Duration period = mode.laws->frameDuration(mode.laws->frameRange().min);

private:
	LiveSource source_{ camera, mode };
	uint32_t request_ = 0;
};

board::Camera with(CameraKeys keys, const std::string &entry, const std::string &simulate = "")
{
	keys.entry += entry;
	keys.simulate += simulate;
	return test::simulatedCamera(keys);
}

const std::vector<CameraKeys> kCameras{
	{ "imx322", "options: { modes: 720p30-10 }," },
	{ "adcs1121" },
	{ "adcs2121" },
	{ "lz0p3816" },
	{ "lz0p3821" },
	{ "vvl1070" },
	{ "adcs1121", "", "receiver: cfe," },
	{ "adcs1121", "", "receiver: sun6i," },
	{ "adcs1121", "options: { invalid_frames: 2 },", "invalid_frames: 2," },
	{ "adcs1121", "options: { live_writes: true }," },
	{ "adcs1121", "options: { single_frame: true }," },
	{ "lz0p3821", "", "receiver: sun6i," },
};

using Triggered = testing::TestWithParam<CameraKeys>;

TEST_P(Triggered, TheExposureBeginsAfterTheRequestAndWithinAFrameOfIt)
{
	Shots shots(with(GetParam(), "trigger: request,"));
	shots.take(8ms);

	const bool spoilsFrames = GetParam().simulate.starts_with("invalid");
	for (unsigned int i = 0; i < 8; i++) {
		shots.time.sleepFor(shots.period * i / 8);
		const Shot shot = shots.take(8ms);
		EXPECT_GE(shot.exposureBegan(), shot.queued) << i;
		EXPECT_LT(shot.exposureBegan() - shot.queued, (spoilsFrames ? 3 : 1) * shots.period + 2ms) << i;
		EXPECT_FALSE(shot.info.edge);
	}
}

TEST_P(Triggered, SoItDoesWithNewSettingsAndInABurst)
{
	Shots shots(with(GetParam(), "trigger: request,"));
	for (const Duration exposure : { 1ms, 15ms, 2ms, 9ms }) {
		const Shot shot = shots.take(exposure);
		EXPECT_GE(shot.exposureBegan(), shot.queued);
	}

	const Shot first = shots.take(9ms, 4);
	EXPECT_GE(first.exposureBegan(), first.queued);
	for (uint32_t i = 1; i < 4; i++)
		EXPECT_EQ(shots.take(9ms, 4 - i).info.sequence, first.info.sequence + i);
}

TEST_P(Triggered, EachEdgeHasOneFrameThatIsExposedAfterIt)
{
	Shots shots(with(GetParam(), "trigger: pin,", "trigger_hz: 6.1,"));
	Shot last = shots.take(8ms, 3);
	last = shots.take(8ms, 3);

	for (unsigned int i = 0; i < 5; i++) {
		const Shot shot = shots.take(8ms, 3);
		const TimePoint edge = shot.info.edge.value();
		EXPECT_NEAR(toSeconds(edge - *last.info.edge), 1 / 6.1, 1e-6);
		EXPECT_GE(shot.exposureBegan(), edge);
		EXPECT_LT(shot.exposureBegan() - edge, 3 * shots.period + 2ms);
		last = shot;
	}
}

/* Rows come in pairs, since a colour sensor's differ. */
void expectEven(const Shot &shot, double level)
{
	for (size_t y = 0; y + 1 < shot.rows.size(); y += 2)
		ASSERT_NEAR((shot.rows[y] + shot.rows[y + 1]) / 2 / level, 1.0, 0.02) << "row " << y;
}

constexpr const char *kEvenChip = "noise: 0, shading: 0, defects: 0,";

TEST_P(Triggered, TheStrobeGivesEveryRowTheLightOfASteadyLamp)
{
	const Shot steady = Shots(with(GetParam(), "", fmt::format("lux: 400, {}", kEvenChip))).take(4ms);
	const double level = std::accumulate(steady.rows.begin(), steady.rows.end(), 0.0) / steady.rows.size();
	ASSERT_GT(level, 10.0);

	for (const std::string trigger : { "none", "request", "pin" }) {
		SCOPED_TRACE(trigger);
		Shots shots(with(GetParam(), fmt::format("trigger: {}, strobe: {{}},", trigger),
				 fmt::format("lux: 0, trigger_hz: 7, {}", kEvenChip)));
		for (const uint32_t depth : { 1, 1, 4, 4 })
			expectEven(shots.take(4ms, depth), level);
	}
}

INSTANTIATE_TEST_SUITE_P(Sensors, Triggered, testing::ValuesIn(kCameras));

TEST(LongExposure, IsBrokenOffForATrigger)
{
	Shots shots(with(kCameras[0], "trigger: request,"));
	shots.take(2s);
	for (unsigned int i = 0; i < 2; i++) {
		shots.time.sleepFor(50ms);
		const Shot shot = shots.take(2s);
		EXPECT_GE(shot.exposureBegan(), shot.queued);
		EXPECT_LT(shot.exposureBegan() - shot.queued, 500ms);
	}
}

TEST(IdleChip, TakesOneFrameWithinAMillisecondOfItsTrigger)
{
	for (const CameraKeys &keys : { CameraKeys{ "adcs1121" }, CameraKeys{ "adcs2121", "", "receiver: unicam," } }) {
		Shots shots(with(keys, "trigger: request,"));
		shots.take(5ms);

		for (uint32_t i = 1; i < 6; i++) {
			shots.time.sleepFor(i * i * i * 10ms);
			const Shot shot = shots.take(i % 2 ? 20us : 5ms);
			EXPECT_EQ(shot.info.sequence, i);
			EXPECT_LT(shot.exposureBegan() - shot.queued, 1ms);
		}
	}
}

TEST(IdleChip, AWaitOfMinutesIsNoFault)
{
	Shots shots(with({ "adcs1121" }, "trigger: pin,", "trigger_hz: 0.01,"));
	for (uint32_t i = 0; i < 3; i++)
		EXPECT_EQ(shots.take(5ms).info.sequence, i);
}

TEST(IdleChip, AFrameThatIsDamagedOrLostIsTakenAgain)
{
	for (const std::string kind : { "corrupt_frame", "short_frame", "lost_frame" }) {
		Shots shots(with({ "adcs1121" }, "trigger: request,",
				 fmt::format("faults: [{{ kind: {}, frame: 2 }}],", kind)));
		for (unsigned int i = 0; i < 8; i++) {
			shots.time.sleepFor(1s);
			const Shot shot = shots.take(5ms);
			EXPECT_GE(shot.exposureBegan(), shot.queued);
			EXPECT_LT(shot.exposureBegan() - shot.queued, 100ms) << kind << " " << i;
		}
	}
}

TEST(TriggerPin, EdgesFasterThanTheFramesBuildNoBacklog)
{
	Shots shots(with({ "lz0p3821" }, "trigger: pin,", "trigger_hz: 1000,"));
	for (unsigned int i = 0; i < 20; i++) {
		const Shot shot = shots.take(5ms, 8);
		if (i > 10) {
			EXPECT_LT(shot.exposureBegan() - *shot.info.edge, 4 * shots.period);
		}
	}
}

TEST(TriggerPin, TwoAgilentPartsStartWithinALineOfEachOtherForAThousandFrames)
{
	const std::string keys = "trigger: pin, options: { modes: 176x144-8 },";
	Shots left(with({ "adcs1121" }, keys, "trigger_hz: 50, noise: 0, clock_error: 0.0001,"));
	Shots right(with({ "adcs1121" }, keys, "trigger_hz: 50, noise: 0, clock_error: -0.0001, receiver: cfe,"));

	/* Each simulator has its own time, so the frames are compared by their edges. */
	std::optional<Duration> offset;
	for (unsigned int i = 0; i < 1000; i++) {
		const Shot a = left.take(3ms, 2);
		const Shot b = right.take(3ms, 2);
		offset = offset.value_or(*a.info.edge - *b.info.edge);
		ASSERT_LT(std::chrono::abs(a.truth.start - b.truth.start - *offset), left.mode.lineDuration) << i;
	}
}

TEST(SharedPulses, KeepTwoCamerasWithinALineOfEachOtherForAThousandFrames)
{
	const std::string keys = "shared_pulses: true, noise: 0,";
	Shots first(with({ "lz0p3821" }, "", keys));
	first.take(3ms, 4);

	/* The second joins later, with another exposure and receiver. */
	Shots second(with({ "lz0p3821" }, "", keys + "receiver: cfe,"));
	second.time.sleepUntil(first.time.now() + 51ms);
	Shot b = second.take(9ms, 4);
	Shot a = first.take(3ms, 4);
	while (a.info.start < b.info.start - first.period / 2)
		a = first.take(3ms, 4);

	for (unsigned int i = 0; i < 1000; i++) {
		a = first.take(3ms, 4);
		b = second.take(9ms, 4);
		ASSERT_LT(std::chrono::abs(a.truth.start - b.truth.start), first.mode.lineDuration) << i;
	}
}

/* Their clock is off, so the phase of the first one's start no longer holds when the second joins. */
TEST(InStep, Vvl1070sStartWithinALineOfEachOtherForAThousandFrames)
{
	for (const std::string receiver : { "generic", "sun6i" }) {
		const CameraKeys keys{ "vvl1070", "options: { in_step: true },",
				       "noise: 0, clock_error: 0.0005, receiver: " + receiver + "," };
		Shots first(with(keys, ""));
		Shot a = first.take(3ms, 4);
		for (unsigned int i = 0; i < 200; i++)
			a = first.take(3ms, 4);

		Shots second(with(keys, ""));
		second.time.sleepUntil(first.time.now() + 7ms);
		Shot b = second.take(9ms, 4);
		while (a.truth.start < b.truth.start - first.period / 2)
			a = first.take(3ms, 4);

		for (unsigned int i = 0; i < 1000; i++) {
			a = first.take(3ms, 4);
			b = second.take(9ms, 4);
			ASSERT_LT(std::chrono::abs(a.truth.start - b.truth.start), first.mode.lineDuration)
				<< receiver << i;
		}
	}
}

TEST(SharedPulses, DriveAnImx322Slave)
{
	const CameraKeys slave{ "imx322", "options: { modes: 720p30-10, sync: slave },", "shared_pulses: true," };
	Shots first(with(slave, ""));
	Shots second(with(slave, ""));
	second.time.sleepFor(13ms);

	const Duration apart = first.take(3ms).truth.start - second.take(9ms).truth.start;
	EXPECT_LT(std::abs(std::remainder(apart.count(), first.period.count())), first.mode.lineDuration.count());
}

/* Notes when the lamp is lit. With a timer, it stands in for the logic on a slow bus. */
class WatchedLamp final : public board::Hardware, bus::Pin, bus::PulseTimer
{
public:
	WatchedLamp(std::unique_ptr<Hardware> inner, bool timed)
		: inner_(std::move(inner)), timed_(timed)
	{
		wiring_.pins.at("strobe") = this;
	}

	std::vector<trigger::Exposure> pulses;

private:
	Status open() override { return {}; }
	std::vector<board::Finding> survey() override { return {}; }
	void close() override {}
	const bus::Wiring &wiring() override { return wiring_; }
	capture::Receiver &receiver() override { return inner_->receiver(); }
	void setDemand(Demand demand) override { inner_->setDemand(demand); }
	bus::EdgeInput *triggerInput() override { return inner_->triggerInput(); }
	PulseTimer *strobeTimer() override { return timed_ ? this : nullptr; }

	Status set(bool level) override
	{
		EXPECT_FALSE(timed_);
		note({}, level ? 1h : 0h);
		return {};
	}

	Status pulse(Duration delay, Duration length) override
	{
		wiring_.time->sleepFor(1ms);
		note(delay, length);
		return {};
	}

	void note(Duration delay, Duration length)
	{
		const TimePoint now = wiring_.time->now();
		if (!pulses.empty() && pulses.back().begin > now)
			pulses.pop_back();
		if (!pulses.empty() && pulses.back().end > now)
			pulses.back().end = delay > 0s ? now : now + length;
		if (length > 0s && (pulses.empty() || pulses.back().end <= now))
			pulses.push_back({ now + delay, now + delay + length });
	}

	const std::unique_ptr<Hardware> inner_;
	const bool timed_;
	bus::Wiring wiring_ = inner_->wiring();
};

void expectLitOnlyForItsFrames(const CameraKeys &keys, const std::string &trigger, Duration interval, bool timed)
{
	constexpr unsigned int kShots = 6;

	board::Camera camera = with(keys, fmt::format("trigger: {}, strobe: {{}},", trigger), "trigger_hz: 3.1,");
	const sim::Simulator &simulator = *board::simulatorOf(camera);
	const sensor::Mode &mode = camera.sensor->modes().front();
	auto *lamp = new WatchedLamp(std::move(camera.hardware), timed);
	camera.hardware.reset(lamp);

	Plan plan{ {}, test::settingsFor(*mode.laws, 4ms) };
	for (uint32_t request = 0; request < kShots + 8; request++)
		plan.targets.push_back({ request, plan.idle, plan.idle, plan.idle, {}, interval });

	LiveSource source(camera, mode);
	source.mailbox().setPlan(plan);
	ASSERT_OK(source.start());

	std::vector<sim::FrameTruth> frames;
	while (frames.size() < kShots) {
		const Result<std::optional<Capture>> capture = source.next();
		ASSERT_OK(capture);
		frames.push_back(simulator.truth((*capture)->info.sequence).value());
		source.mailbox().release((*capture)->buffer);
	}
	source.stop();
	EXPECT_LE(lamp->pulses.back().end, camera.hardware->wiring().time->now());

	for (const sim::FrameTruth &frame : std::span(frames).subspan(1, kShots - 2)) {
		const TimePoint begin = frame.start - frame.exposure;
		const auto pulse = std::ranges::upper_bound(lamp->pulses, frame.start, {}, &trigger::Exposure::end);
		ASSERT_NE(pulse, lamp->pulses.end());
		EXPECT_THAT(toMicroseconds(begin - pulse->begin), testing::AllOf(testing::Ge(100), testing::Le(3000)));
		EXPECT_THAT(toMicroseconds(pulse->end - frame.start - mode.readoutDuration),
			    testing::AllOf(testing::Ge(-1), testing::Le(3000)));
	}
	EXPECT_LE(lamp->pulses.size(), kShots + 2);
}

TEST(Strobe, IsLitFromTheFirstRowsResetToTheLastRowsReadoutAndNoLonger)
{
	for (const CameraKeys &keys : std::span(kCameras).first(6)) {
		for (const bool timed : { false, true }) {
			SCOPED_TRACE(keys.sensor + (timed ? " with a timer" : " on a pin"));
			expectLitOnlyForItsFrames(keys, "pin", {}, timed);
			expectLitOnlyForItsFrames(keys, "none", 310ms, timed);
		}
	}
}

TEST(Strobe, CostsAStreamNoFrame)
{
	for (const CameraKeys &keys : std::span(kCameras).first(6)) {
		Shots shots(with(keys, "strobe: {},"));
		const uint32_t first = shots.take(4ms, 6).info.sequence;
		for (uint32_t i = 1; i < 8; i++)
			EXPECT_EQ(shots.take(4ms, 6).info.sequence, first + i) << keys.sensor;
	}
}

} /* namespace */
} /* namespace parcam::sequencing */
