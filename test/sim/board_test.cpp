/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board around the models: its keys, its pace, its receiver and its trace */

#include <thread>

#include "parcam/base/file.h"
#include "support/scratch.h"

#include "adcs_rig.h"
#include "imx322_rig.h"

namespace parcam::sim::test {

namespace {

using capture::FrameEnd;
using capture::NoEvent;
using parcam::test::Scratch;
using testing::HasSubstr;

std::string errorOf(std::string_view sensor, std::string_view keys)
{
	const Result<yaml::Document> document =
		yaml::Document::parse(fmt::format("simulate: {{ {} }}", keys), "board.yaml");
	Simulator::create(sensor, document->root()["simulate"]);
	return parcam::test::messageOf(document->finish());
}

FrameEnd nextEnd(ChipRig &rig)
{
	capture::Event event = *rig.receiver().wait(rig.now() + 1s);
	if (std::holds_alternative<FrameStart>(event))
		event = *rig.receiver().wait(rig.now() + 1s);
	return std::get<FrameEnd>(event);
}

TEST(Board, BadKeysAreNamed)
{
	const std::pair<const char *, const char *> cases[] = {
		{ "lux: -1", "board.yaml:1: simulate.lux: '-1' is not allowed" },
		{ "luks: 1", "did you mean 'lux'?" },
		{ "temperature: 50", "from 1500 to 20000" },
		{ "pace: fast", "realtime or free" },
		{ "scene: missing.png", "expected chart, flat, stripes, a picture or a folder" },
		{ "light: [{ lux: 1 }]", "light[0].frame: missing" },
		{ "light: [{ frame: 1 }]", "lux, temperature, source or lamp_lux" },
		{ "light: [{ frame: 5, lux: 1 }, { frame: 5, lux: 2 }]", "a frame after 5" },
		{ "flicker: { depth: 2 }", "flicker.depth" },
		{ "flicker: 100", "keys and values" },
		{ "noise: much", "simulate.noise" },
		{ "bayer: RGBW", "RGGB, GRBG, GBRG or BGGR" },
		{ "trace: missing/bus.log", "there is no folder missing" },
		{ "trace: .", "is a folder" },
		{ "clocks_per_pixel: 2", "unknown key" },
	};

	for (const auto &[keys, text] : cases)
		EXPECT_THAT(errorOf("imx322", keys), HasSubstr(text));

	EXPECT_EQ(errorOf("imx322", ""), "");
	EXPECT_THAT(errorOf("vvl1070", "bayer: RGGB"), HasSubstr("unknown key"));
	EXPECT_THAT(errorOf("ov7670", ""), HasSubstr("no model of 'ov7670'; expected imx322, "));
}

TEST(Board, BadRequestsAreRefused)
{
	Imx322Rig rig;
	Bytes two(2);

	EXPECT_FALSE(rig.receiver().start({}));
	EXPECT_FALSE(rig.wiring().clock->enable({}));
	EXPECT_FALSE(rig.wiring().sync->start({}));
	EXPECT_FALSE(rig.wiring().spi->configure({}));
	EXPECT_FALSE(rig.wiring().spi->shift(0, 65));
	EXPECT_FALSE(rig.wiring().spi->transfer(Bytes(3), two));
	EXPECT_FALSE(rig.simulator->truth(0));
}

TEST(Board, TrafficTakesTime)
{
	AdcsRig rig;
	const TimePoint before = rig.now();
	rig.write(0x19, 0);
	/* Start, three bytes of nine bits and stop, at 400 kHz. */
	EXPECT_EQ(rig.now() - before, 29 * 2.5us);
}

TEST(Board, TheClockCanBeOff)
{
	AdcsRig rig("clock_error: -0.35");
	const double rate = 1s / (rig.first().truth.exposure / (100 * (158 + 320 * 9)));
	EXPECT_NEAR(rate, 25e6 * 0.65, 1.0);
}

TEST(Board, EventsWaitInOrderAndFramesNeedAFreeBuffer)
{
	AdcsRig rig;
	rig.run();
	rig.sleep(1s);
	const TimePoint slept = rig.now();

	for (uint32_t i = 0; i < capture::Receiver::kBufferCount; i++) {
		EXPECT_EQ(rig.nextStart().sequence, i);
		EXPECT_EQ(nextEnd(rig).buffer.value().index, i);
	}

	EXPECT_FALSE(nextEnd(rig).buffer);
	rig.receiver().release(2);
	EXPECT_EQ(nextEnd(rig).buffer.value().index, 2U);
	EXPECT_EQ(rig.now(), slept);

	rig.capture({ 700, 10 }, 10);
	const Picture frame = rig.next();
	EXPECT_EQ(frame.start.sequence, 0U);
	EXPECT_GT(frame.at(639, 9), 0U);
	EXPECT_EQ(frame.at(640, 9), 0U);
}

TEST(Board, AtTheFreePaceTimeLeaps)
{
	AdcsRig rig;
	const TimePoint before = rig.now();

	rig.receiver().wake();
	EXPECT_TRUE(std::holds_alternative<NoEvent>(*rig.receiver().wait(before + 1h)));
	EXPECT_EQ(rig.now(), before);

	EXPECT_TRUE(std::holds_alternative<NoEvent>(*rig.receiver().wait(before + 1h)));
	EXPECT_EQ(rig.now(), before + 1h);
}

TEST(Board, AnEndlessWaitCanBeWoken)
{
	for (const char *pace : { "pace: free", "pace: realtime" }) {
		Imx322Rig rig(pace);
		rig.capture({ 16, 16 });
		rig.powerOn();
		rig.sync(1100, 1125);

		const std::jthread waker([&] {
			std::this_thread::sleep_for(20ms);
			rig.receiver().wake();
		});
		EXPECT_TRUE(std::holds_alternative<NoEvent>(*rig.receiver().wait(TimePoint::max())));
	}
}

TEST(Board, InRealTimeNothingComesEarlyAndLateFramesDrop)
{
	AdcsRig rig("pace: realtime, scene: flat", true);
	rig.run();

	const FrameEnd first = nextEnd(rig);
	EXPECT_EQ(first.sequence, 0U);
	EXPECT_LE(rig.now(), systemTimebase().now());

	std::this_thread::sleep_for(100ms);
	const FrameEnd late = nextEnd(rig);
	EXPECT_EQ(late.sequence, 1U);
	EXPECT_FALSE(late.buffer);

	const TimePoint restart = systemTimebase().now();
	rig.capture({ 352, 288 });
	EXPECT_GE(rig.nextStart().time, restart);
}

TEST(Board, TraceLines)
{
	const Scratch scratch;
	const std::string keys = "scene: flat, trace: " + scratch.path("bus.log");
	const auto trace = [&] { return *readFile(scratch.path("bus.log"), 1 << 20); };

	Imx322Rig i2c(keys);
	EXPECT_FALSE(std::filesystem::exists(scratch.path("bus.log")));
	i2c.stream(k1080p30);
	i2c.nextStart();
	i2c.write(0x3023, { 0xab });
	i2c.receiver().stop();
	EXPECT_THAT(trace(), testing::StartsWith("0 pin dvdd 1\n0 pin ovdd 1\n"));
	EXPECT_THAT(trace(), HasSubstr("\n0 i2c 1a w 30 02 0f\n"));
	EXPECT_THAT(trace(),
		    testing::EndsWith("\n1 i2c 1a w 30 23 ab\n1 violation write to reserved register 3023h\n"));

	Imx322Rig(keys, true).configure(k1080p30);
	EXPECT_THAT(trace(), HasSubstr("\n0 spi w 02 02 0f\n"));

	ChipRig sharp("lz0p3816", keys);
	sharp.clock(24.54);
	ASSERT_OK(sharp.wiring().spi->shift(0b0110, 38));
	for (int i = 0; i < 38; i++) {
		sharp.pin("sdi", i == 1 || i == 2);
		sharp.pulse("sclk");
	}
	sharp.pulse("load");

	const std::string word = "0 serial 0110" + std::string(34, '0') + "\n";
	EXPECT_EQ(trace(), word + word + "0 pin load 1\n0 pin load 0\n");
}

TEST(Board, EachViolationIsPrintedOnce)
{
	AdcsRig rig;
	testing::internal::CaptureStderr();
	rig.write(0x1d, 0);
	rig.write(0x1d, 0);

	EXPECT_EQ(testing::internal::GetCapturedStderr(),
		  "parcam: simulated adcs2121: violation: access to reserved register 1Dh\n");
	EXPECT_EQ(rig.simulator->violations().size(), 2U);
}

} /* namespace */

} /* namespace parcam::sim::test */
