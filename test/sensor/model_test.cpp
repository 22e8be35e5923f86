/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every driver against its chip's model */

#include "rig.h"

namespace parcam::test {

using namespace sensor;

namespace {

struct BoardCase {
	const char *name;
	const char *keys;
	/* For the long runs: the one that is quickest to simulate. */
	const char *mode = "";
	/* Whether a change restarts the chip, which stretches that frame's period. */
	bool restarts = false;
	/* Whether the chip gets only near the codes, and may take a few frames over it. */
	bool steps = false;
	const char *chip = "";
};

void PrintTo(const BoardCase &board, std::ostream *stream)
{
	*stream << board.keys;
}

const BoardCase kImx322I2c{ "Imx322I2c", "sensor: imx322", "720p60-10" };
const BoardCase kImx322FourWire{ "Imx322FourWire", "sensor: imx322, control: { bus: spi }", "720p60-10" };
const BoardCase kAdcs1121{ "Adcs1121", "sensor: adcs1121", "", true };
const BoardCase kAdcsLive{ "Adcs1121Live", "sensor: adcs1121, options: { live_writes: true, clock_mhz: 32 }" };

const BoardCase kBoards[] = {
	kImx322I2c,
	kImx322FourWire,
	{ "Imx322Slave",
	  "sensor: imx322, options: { sync: programmable_slave, modes: [720p60-10, 1080p25-10], justification: right, "
	  "data_edge: rising, xhs_clocks: 128, xvs_lines: 4, black_level_10bit: 300 }",
	  "720p60-10" },
	{ "Imx322FourWireSlave", "sensor: imx322, control: { bus: spi }, options: { sync: slave, modes: 720p60-10 }" },
	kAdcs1121,
	kAdcsLive,
	{ "Adcs2121", "sensor: adcs2121", "320x240-10", true },
	{ "Adcs2121WholeRows", "sensor: adcs2121, options: { sub_row_exposure: false }", "320x240-8", true },
	{ "Adcs2121Slow",
	  "sensor: adcs2121, options: { psmp: 6, astrt: 2, hblank: 40, vblank: 9 }",
	  "320x240-8", true },
	{ "Adcs2121Single", "sensor: adcs2121, options: { single_frame: true }", "320x240-8", true },
	{ "Lz0p3816Spi", "sensor: lz0p3816", "monitoring" },
	{ "Lz0p3816Gpio", "sensor: lz0p3816, control: { bus: gpio }, options: { power_save: ad, ad_phase: -30 }",
	  "usb" },
	{ "Lz0p3821Spi", "sensor: lz0p3821" },
	{ "Lz0p3821Gpio", "sensor: lz0p3821, control: { bus: gpio }, options: { fixed_gain_db: 6, frame_lines: 400 }" },
	{ "Lz0p3816LongFrames", "sensor: lz0p3816, options: { longest_frame_lines: 3000 }", "monitoring" },
	{ "Lz0p3821LongFrames", "sensor: lz0p3821, options: { longest_frame_lines: 2000 }" },
	{ "Vvl1070", "sensor: vvl1070", "", false, true },
	{ "Vvl1070SerialUsr", "sensor: vvl1070, options: { output: serial, gain: usr }", "120x120-div8", false, true },
	{ "Vvl1070Analogue", "sensor: vvl1070, options: { output: analogue }", "", false, true },
	{ .name = "Vvl1070NoHeader",
	  .keys = "sensor: vvl1070, options: { output: analogue, header: false }",
	  .chip = "header: false" },
};

class OnModel : public testing::TestWithParam<BoardCase>
{
protected:
	OnModel() { rig_.mode = findMode(*rig_.description, GetParam().mode); }

	DriverRig rig_{ GetParam().keys, GetParam().chip };
};

std::string boardName(const testing::TestParamInfo<BoardCase> &info)
{
	return info.param.name;
}

INSTANTIATE_TEST_SUITE_P(Boards, OnModel, testing::ValuesIn(kBoards), boardName);

TEST_P(OnModel, StreamsEveryModeInTurnFromItsFirstSettings)
{
	unsigned int turn = 0;
	for (const Mode &listed : rig_.description->modes()) {
		SCOPED_TRACE(listed.name);
		turn++;
		rig_.mode = findMode(*rig_.description, listed.name, { turn % 3 == 1, turn % 2 == 1 });

		const Settings first = rig_.settingsFor(0.4 * rig_.mode.readoutDuration, 2.0);
		rig_.start(first);

		const DriverRig::FrameRecord valid = rig_.nextValid();
		/* The VVL1070 starts at its longest exposure, and its first pulses show in frame 2. */
		const unsigned int soonest = std::string_view(GetParam().name).starts_with("Vvl") ? 2 : 1;
		EXPECT_LE(valid.sequence, soonest + (GetParam().steps && turn == 1));
		EXPECT_EQ(valid.state->nominal, first);

		const DriverRig::FrameRecord next = rig_.run(1)[0];
		ASSERT_TRUE(next.state);
		if (!std::string_view(GetParam().name).ends_with("Single")) {
			EXPECT_NEAR((next.start - valid.start) / rig_.laws().frameDuration(first.frame), 1.0, 1e-5);
		}
	}
}

TEST_P(OnModel, GivesEachFrameTheSettingsWrittenForIt)
{
	rig_.start(rig_.settingsFor(1ms));
	rig_.nextValid();
	rig_.run(1);

	/* A VVL1070 counts gain only at the longest exposure, so the frame after one with gain has that too. */
	const bool countsGain = std::string_view(GetParam().keys).find("analogue") != std::string_view::npos;
	rig_.settings = [&, last = Settings()]() mutable {
		Settings next = rig_.randomSettings();
		if (countsGain && last.gain.value)
			next.shutter = last.shutter;
		return last = next;
	};

	unsigned int missed = 0;
	const std::vector<DriverRig::FrameRecord> frames = rig_.run(60);

	for (size_t i = 1; i < frames.size(); i++) {
		const DriverRig::FrameRecord &frame = frames[i];
		SCOPED_TRACE(frame.sequence);
		EXPECT_EQ(frame.foreseen, frame.asked);

		if (GetParam().steps && (!frame.state || frame.state->nominal != frame.asked)) {
			missed++;
			continue;
		}

		ASSERT_TRUE(frame.state);
		EXPECT_EQ(frame.state->nominal, frame.asked);

		const Duration period = rig_.laws().frameDuration(frame.state->actual.frame);
		if (GetParam().restarts) {
			EXPECT_GT((frame.start - frames[i - 1].start) / period, 1.0 - 1e-5);
		} else {
			EXPECT_NEAR((frame.start - frames[i - 1].start) / period, 1.0, 1e-5);
		}
	}

	EXPECT_LE(missed, 6U);
}

TEST_P(OnModel, NeverMislabelsAFrameWhenLate)
{
	rig_.start(rig_.settingsFor(1ms));
	rig_.settings = [this] { return rig_.randomSettings(); };
	rig_.lateness = 0.3;
	rig_.loss = 0.1;
	rig_.uncertainty = 15us;

	/* The rig holds each state against the truth. */
	EXPECT_GT(std::ranges::count_if(rig_.run(100), [](const auto &frame) { return frame.state.has_value(); }),
		  50);

	const Settings last = rig_.settingsFor(2ms, 1.5);
	rig_.settings = [&] { return last; };
	rig_.lateness = 0.0;
	rig_.loss = 0.0;
	rig_.run(2);
	EXPECT_EQ(rig_.run(8).back().state.value().nominal, last);
}

TEST_P(OnModel, RestartsAfterAStopAtAnyMoment)
{
	for (int i = 0; i < 10; i++) {
		rig_.start(rig_.randomSettings());
		rig_.settings = [this] { return rig_.randomSettings(); };
		rig_.runFor(3 * rig_.uniform() * rig_.mode.readoutDuration);

		if (i % 4 == 3) {
			ASSERT_OK(rig_.driver().powerUp());
		}
	}

	const Settings last = rig_.settingsFor(3ms);
	rig_.start(last);
	EXPECT_EQ(rig_.nextValid().state->nominal, last);
}

/* A line off leaves bands under flicker. No count steps to FI = 158. */
TEST(Vvl1070OnModel, LandsOnTheLineWantedFromAnyOther)
{
	DriverRig rig("sensor: vvl1070");
	rig.mode = findMode(*rig.description, "");
	rig.start(rig.settingsFor(10ms));
	rig.nextValid();
	rig.run(4);

	rig.settings = [&] { return rig.settingsFor((10 + 147 * rig.uniform()) * rig.mode.lineDuration); };
	const std::vector<DriverRig::FrameRecord> frames = rig.run(200);
	for (const DriverRig::FrameRecord &frame : std::span(frames).subspan(3))
		EXPECT_EQ(frame.state.value().actual, frame.asked) << "frame " << frame.sequence;
}

TEST(AdcsOnModel, DropsTheInvalidFramesAfterEachRun)
{
	for (const char *way : { "", ", live_writes: true" }) {
		DriverRig rig(fmt::format("sensor: adcs1121, options: {{ invalid_frames: 2{} }}", way),
			      "invalid_frames: 2");
		rig.mode = findMode(*rig.description, "");
		rig.start(rig.settingsFor(2s));
		EXPECT_EQ(rig.nextValid().sequence, 2U);

		const Settings other = rig.settingsFor(1s);
		rig.settings = [&] { return other; };
		EXPECT_TRUE(*rig.driver().breakOff(other));
		EXPECT_FALSE(rig.run(1)[0].state);

		/* A caller that breaks off every wait for an invalid frame must still get a valid one. */
		EXPECT_FALSE(*rig.driver().breakOff(other));
		EXPECT_FALSE(rig.run(1)[0].state);
		EXPECT_EQ(rig.run(1)[0].state.value().actual, other);

		/* The rig holds each state against the truth. */
		Settings held = rig.randomSettings();
		rig.start(held);
		rig.settings = [&] { return rig.uniform() < 0.2 ? held = rig.randomSettings() : held; };
		rig.lateness = 0.3;
		rig.loss = 0.1;
		const auto labelled = [](const DriverRig::FrameRecord &frame) { return frame.state.has_value(); };
		EXPECT_GT(std::ranges::count_if(rig.run(100), labelled), 40);
	}
}

class LongExposure : public OnModel
{
protected:
	/* The Agilent parts' ROWEXP ends below 5 s in these modes. */
	const Duration kLong = std::min<Duration>(5s, rig_.laws().exposure(rig_.laws().shutterRange().max));
};

INSTANTIATE_TEST_SUITE_P(Boards, LongExposure, testing::Values(kImx322I2c, kImx322FourWire, kAdcs1121, kAdcsLive),
			 boardName);

TEST_P(LongExposure, GivesTheFirstFrameAfterOneExposure)
{
	for (const Duration exposure : { kLong, rig_.laws().exposure(rig_.laws().shutterRange().max) }) {
		const Settings settings = rig_.settingsFor(exposure);
		const TimePoint begin = rig_.time().now();
		rig_.start(settings);

		const DriverRig::FrameRecord frame = rig_.nextValid();
		EXPECT_EQ(frame.state->actual, settings);
		EXPECT_LT(frame.start - begin, exposure + 200ms);
	}
}

TEST_P(LongExposure, StopsPromptly)
{
	for (const double part : { 0.0, 0.5, 1.5 }) {
		rig_.start(rig_.settingsFor(kLong));
		rig_.runFor(part * kLong);

		const TimePoint begin = rig_.time().now();
		rig_.stop();
		EXPECT_LT(rig_.time().now() - begin, 100ms);

		rig_.start(rig_.settingsFor(1ms));
		rig_.nextValid();
		EXPECT_LT(rig_.time().now() - begin, 200ms);
	}
}

TEST_P(LongExposure, BreaksOffForOtherSettings)
{
	for (const Duration next : { Duration(2ms), Duration(1s) }) {
		for (int i = 0; i < 6; i++) {
			rig_.start(rig_.settingsFor(kLong));
			rig_.runFor((i % 2 + 0.05 + 0.8 * rig_.uniform()) * kLong);

			const Settings settings = rig_.settingsFor(next, 4.0);
			const TimePoint begin = rig_.time().now();
			const Result<bool> broken = rig_.driver().breakOff(settings);
			ASSERT_OK(broken);
			EXPECT_TRUE(*broken);
			rig_.settings = [&] { return settings; };

			const DriverRig::FrameRecord frame = rig_.nextValid();
			EXPECT_EQ(frame.state->actual, settings);
			EXPECT_LT(frame.start - begin, next + 150ms);
			EXPECT_EQ(rig_.run(2).back().state.value().actual, settings);
		}
	}
}

TEST_P(LongExposure, LeavesShortFramesAlone)
{
	const Settings settings = rig_.settingsFor(5ms);
	rig_.start(settings);
	rig_.nextValid();

	EXPECT_FALSE(*rig_.driver().breakOff(rig_.settingsFor(1ms)));
	EXPECT_EQ(rig_.run(1)[0].state.value().actual, settings);
}

TEST(OnModelAlone, ADriverOffersTheTruthUnderEveryDelayAndAdoptsIt)
{
	const BoardCase boards[] = { kImx322I2c,
				     kImx322FourWire,
				     kAdcsLive,
				     { "", "sensor: lz0p3821" },
				     { "", "sensor: vvl1070, options: { gain: usr }" },
				     { "", "sensor: vvl1070, options: { output: analogue }" } };

	for (const BoardCase &board : boards) {
		const int assumed = describeCamera(board.keys)->properties().shutterDelay.frames;
		for (const Delays delays : { Delays{ 0, 0 }, { 2, 0 }, { 1, 2 }, { 3, 3 } }) {
			const std::string chip = fmt::format(
				"extra_gain_delay: {}, extra_shutter_delay: {}", delays.gain,
				static_cast<int>(delays.shutter) - assumed);
			SCOPED_TRACE(board.keys + (", " + chip));

			DriverRig rig(board.keys, chip);
			rig.mode = findMode(*rig.description, board.mode);
			rig.trueDelays = delays;
			rig.start(rig.settingsFor(1ms));
			rig.run(3);
			rig.settings = [&] { return rig.randomSettings(); };
			rig.run(10);

			rig.driver().setDelays(delays);
			rig.trueDelays.reset();
			for (const DriverRig::FrameRecord &frame : rig.run(8))
				EXPECT_TRUE(frame.state);

			const Settings last = rig.settingsFor(2ms, 1.5);
			rig.settings = [&] { return last; };
			EXPECT_EQ(rig.run(10).back().state.value().nominal, last);
		}
	}
}

TEST(OnModelAlone, ARestartLeavesNoDoubtAboutDelays)
{
	DriverRig rig("sensor: adcs1121, options: { shutter_delay: 3 }", "extra_shutter_delay: 2");
	EXPECT_TRUE(rig.description->properties().shutterDelay.key.empty());
	EXPECT_TRUE(rig.description->properties().gainDelay.key.empty());

	rig.start(rig.settingsFor(1ms));
	rig.settings = [&] { return rig.randomSettings(); };
	rig.driver().setDelays({ 2, 3 });
	EXPECT_EQ(rig.driver().latency(), 1U);
	for (const DriverRig::FrameRecord &frame : rig.run(6))
		EXPECT_FALSE(frame.state.value().byDelay);
}

TEST(OnModelAlone, TheVvl1070sOwnAutoExposureLosesNoFrame)
{
	/* On its way down, and where it rests, its count has many an RST outside 16 to 167. */
	for (const int lux : { 3000, 10000, 30000 }) {
		DriverRig rig("sensor: vvl1070, options: { auto_exposure: true }", fmt::format("lux: {}", lux));
		rig.start(rig.settingsFor(1ms));
		rig.run(2);
		for (const DriverRig::FrameRecord &frame : rig.run(130))
			ASSERT_TRUE(frame.state) << lux << " lux, frame " << frame.sequence;
	}
}

TEST(OnModelAlone, AnAgilentWindowShrinksTo4x4)
{
	DriverRig rig("sensor: adcs2121");
	for (const Rect window : { Rect{ 668, 480, 4, 4 }, { 100, 40, 64, 200 } }) {
		for (const char *name : { "640x480-10", "320x240-8" }) {
			rig.mode = findMode(*rig.description, name, {}, window);
			rig.start(rig.settingsFor(10ms));
			rig.nextValid();

			const Settings next = rig.settingsFor(20ms, 3.0);
			rig.settings = [&] { return next; };
			const std::vector<DriverRig::FrameRecord> frames = rig.run(4);
			EXPECT_EQ(frames[3].state.value().actual, next);
			EXPECT_NEAR((frames[3].start - frames[2].start) / rig.laws().frameDuration(next.frame), 1.0,
				    1e-5);
		}
	}
}

/* A Raspberry Pi 4's I2C runs at 45 kHz while its core clock is low. */
TEST(OnModelAlone, AWriteAtItsWindowsCloseIsInTimeOnASlowBus)
{
	for (const char *keys : { "sensor: imx322", "sensor: adcs1121, options: { live_writes: true }" }) {
		for (const int rate : { 20, 45, 100 }) {
			SCOPED_TRACE(fmt::format("{} at {} kHz", keys, rate));
			DriverRig rig(keys, fmt::format("i2c_khz: {}, ideal: true", rate));
			rig.start(rig.settingsFor(1ms));
			rig.nextValid();
			rig.run(1);
			rig.settings = [&] { return rig.randomSettings(); };

			for (const DriverRig::FrameRecord &frame : rig.run(16)) {
				ASSERT_TRUE(frame.state) << frame.sequence;
				EXPECT_EQ(frame.state->nominal, frame.asked);
			}
		}
	}
}

TEST(OnModelAlone, TheImx322NeedsNoPinsOnI2c)
{
	DriverRig rig("sensor: imx322, options: { modes: 720p60-10 }");
	rig.start(rig.settingsFor(5s));
	rig.runFor(1s);

	/* As after a crash: the chip is running, and cannot be reset. */
	const auto pins = std::exchange(rig.wiring.pins, {});
	ASSERT_OK(rig.driver().powerUp());
	rig.wiring.pins = pins;

	const Settings settings = rig.settingsFor(3ms);
	rig.start(settings);
	EXPECT_EQ(rig.nextValid().state->actual, settings);
}

TEST(OnModelAlone, SharpSyncMayRunByItself)
{
	for (const char *keys : { "sensor: lz0p3816, options: { modes: normal }", "sensor: lz0p3821" }) {
		DriverRig rig(keys);
		bus::SyncGenerator *sync = std::exchange(rig.wiring.sync, nullptr);
		bus::Clock *clock = std::exchange(rig.wiring.clock, nullptr);
		ASSERT_OK(clock->enable(rig.description->properties().masterClock));
		ASSERT_OK(sync->start(*rig.mode.externalSync));

		for (int i = 0; i < 8; i++) {
			rig.time().sleepFor(rig.uniform() * 40ms);
			const Settings first = rig.laws().constrain(rig.randomSettings());
			rig.start(first);
			EXPECT_EQ(rig.nextValid().state->actual, first);
		}
	}
}

TEST(OnModelAlone, TheVvl1070ReportsItsOwnAutoExposure)
{
	for (const char *output : { "parallel", "analogue" }) {
		DriverRig rig(fmt::format("sensor: vvl1070, options: {{ auto_exposure: true, output: {} }}", output),
			      "lux: 20000");
		const Settings only = rig.settingsFor(1ms);
		rig.start(only);

		const std::vector<DriverRig::FrameRecord> frames = rig.run(20);
		EXPECT_LT(frames.back().state.value().actual.shutter, frames[2].state.value().actual.shutter);
		EXPECT_EQ(frames.back().state->nominal, only);
	}
}

} /* namespace */

} /* namespace parcam::test */
