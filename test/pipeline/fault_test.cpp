/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Faults in the sensor, the bus, the IPA and the application */

#include <signal.h>
#include <thread>

#include "inspector.h"

namespace parcam::test {
namespace {

using namespace std::chrono_literals;
using testing::HasSubstr;

/* A camera of each family, and one on each further bus. */
const std::vector<std::pair<std::string, std::string>> kSetups{
	{ "imx322", "i2c" },
	{ "imx322", "spi" },
	{ "adcs1121", "i2c" },
	{ "lz0p3816", "spi" },
	{ "lz0p3821", "gpio" },
	{ "vvl1070", "gpio" },
};

void expectToHaveStruck(Rig &rig, const std::string &fault)
{
	constexpr std::string_view kKey = "kind: ";
	for (size_t at = 0; (at = fault.find(kKey, at)) != std::string::npos;) {
		at += kKey.size();
		const std::string kind = fault.substr(at, fault.find(',', at) - at);
		EXPECT_NE(rig.trace().find("fault " + kind), std::string::npos) << kind << " never struck";
	}
}

/* Checks that the faults struck, and returns the log. */
std::string expectToSurvive(Rig &rig, const std::string &fault)
{
	rig->configure({ StreamRole::Raw });

	std::mt19937 random(1);
	Inspector inspector;
	const std::vector<Shot> shots = rig->capture(20, randomExposures(random));
	random.seed(1);

	for (size_t i = 0; i < shots.size(); i++) {
		inspector.inspect(shots[i]);

		/* The VVL1070's steps are a sixteenth. */
		ControlList asked(controls::controls);
		randomExposures(random)(i, asked);
		EXPECT_NEAR(shots[i].get(controls::ExposureTime), asked.get(controls::ExposureTime).value(), 600) << i;

		EXPECT_TRUE(!i ||
			    (shots[i].sequence > shots[i - 1].sequence && secondsBetween(shots[i - 1], shots[i]) > 0));
	}

	expectToHaveStruck(rig, fault);

	/* Before a flat wall, a row that was mended from its neighbours would pass the inspector. */
	if (fault.find("corrupt_frame") != std::string::npos) {
		for (const Shot &shot : shots)
			EXPECT_THAT(rig.trace(), testing::Not(HasSubstr(fmt::format("\n{} fault", shot.sequence))));
	}

	EXPECT_THAT(rig.log(), testing::Not(HasSubstr("ERROR")));
	return rig.log();
}

std::string expectToSurvive(const std::string &sensor, const std::string &bus, const std::string &fault)
{
	SCOPED_TRACE(fmt::format("{} on {}: {}", sensor, bus, fault));
	Rig rig(sensor, wall(fault), fmt::format("control: {{ bus: {} }}, {}", bus, quick(sensor)));
	return expectToSurvive(rig, fault);
}

class Fault : public testing::TestWithParam<std::string>
{
};

TEST_P(Fault, TheStreamResumesAndNoDamagedFrameIsDelivered)
{
	const bool lasts = GetParam() == "stalled_clock" || GetParam() == "disappear";

	for (const auto &[sensor, bus] : kSetups) {
		/* The other buses have no acknowledgement. */
		if (GetParam() == "nack" && bus != "i2c")
			continue;

		const std::string fault =
			fmt::format("{{ kind: {}, frame: 8, {} }}", GetParam(), lasts ? "seconds: 1.5" : "");
		const std::string log = expectToSurvive(sensor, bus, fault);

		/* The receiver's faults cost frames, and no reset. */
		if (GetParam().ends_with("_frame")) {
			EXPECT_THAT(log, testing::Not(HasSubstr("Resetting"))) << sensor;
		}
	}
}

INSTANTIATE_TEST_SUITE_P(Kinds, Fault,
			 testing::Values("nack", "bus_error", "late_write", "lost_frame", "short_frame",
					 "corrupt_frame", "stalled_clock", "sensor_reset", "disappear"),
			 sensorName);

TEST(Faults, AStallTooShortForATimeoutSpoilsNoDeliveredFrame)
{
	for (const auto &[sensor, bus] : kSetups) {
		for (double seconds : { 0.002, 0.03, 0.25 })
			expectToSurvive(sensor, bus,
					fmt::format("{{ kind: stalled_clock, frame: 8, seconds: {} }}", seconds));
	}
}

TEST(Faults, NorDoesOneThatAReceiverWithoutStartEventsHides)
{
	for (const auto &[sensor, chip, options] :
	     { std::tuple("imx322", "invalid_frames: 3", "modes: 720p30-12, invalid_frames: 3"),
	       std::tuple("lz0p3816", "extra_gain_delay: 1", "gain_delay: 1") }) {
		for (unsigned int frame : { 8, 13, 14 }) {
			const std::string fault =
				fmt::format("{{ kind: stalled_clock, frame: {}, seconds: 0.06 }}", frame);
			SCOPED_TRACE(fmt::format("{}: {}", sensor, fault));

			Rig rig(sensor, fmt::format("receiver: sun6i, {}, {}", chip, wall(fault)),
				fmt::format("options: {{ {} }}", options));
			expectToSurvive(rig, fault);
		}
	}
}

TEST(Faults, NorDoStallsAmongManyLostFrames)
{
	for (const auto &[sensor, bus] : kSetups) {
		for (const auto &[receiver, seconds] : { std::pair("generic", 0.03), { "sun6i", 0.004 } }) {
			/* Without start events, the 4-wire bus's window cannot be found. */
			if (sensor == "imx322" && bus == "spi" && receiver == std::string_view("sun6i"))
				continue;

			SCOPED_TRACE(fmt::format("{} on {} and {}", sensor, bus, receiver));
			const std::string faults = fmt::format(
				"{{ kind: lost_frame, rate: 0.3 }}, {{ kind: stalled_clock, rate: 0.06, seconds: {} }}",
				seconds);
			Rig rig(sensor, fmt::format("receiver: {}, {}", receiver, wall(faults)),
				fmt::format("control: {{ bus: {} }}, {}", bus, quick(sensor)));
			rig->configure({ StreamRole::Raw });

			/* At one exposure, no frame is skipped merely for having other settings. */
			Inspector inspector;
			for (const Shot &shot : rig->capture(40, {}, manual(6000, 1.0F)))
				inspector.inspect(shot);
			expectToHaveStruck(rig, faults);
		}
	}
}

TEST(Faults, AResetSpoilsNoDeliveredFrameOfAChipWithLongDelays)
{
	for (const auto &[sensor, options] :
	     { std::pair("lz0p3816", "shutter_delay: 3"), std::pair("vvl1070", "header_delay: 3") }) {
		for (const char *receiver : { "unicam", "sun6i" }) {
			const std::string faults =
				"{ kind: sensor_reset, frame: 12 }, { kind: stalled_clock, frame: 25, seconds: 0.06 }";
			SCOPED_TRACE(fmt::format("{} on {}", sensor, receiver));

			Rig rig(sensor, fmt::format("receiver: {}, extra_shutter_delay: 2, {}", receiver, wall(faults)),
				fmt::format("options: {{ {} }}", options));
			expectToSurvive(rig, faults);
		}
	}
}

TEST(Faults, AFrameLostAsTheChipRestartsLetsNoInvalidFrameThrough)
{
	for (unsigned int frame = 3; frame < 10; frame++) {
		const std::string fault = fmt::format("{{ kind: lost_frame, frame: {} }}", frame);
		SCOPED_TRACE(fault);

		Rig rig("adcs1121", "receiver: sun6i, invalid_frames: 2, " + wall(fault),
			"options: { invalid_frames: 2 }");
		expectToSurvive(rig, fault);
	}
}

TEST(Faults, TwoAtOnceOnAWriteOnlyChipSpoilNoDeliveredFrame)
{
	const std::array pairs{
		"{ kind: sensor_reset, frame: 8 }, { kind: lost_frame, frame: 7 }",
		"{ kind: sensor_reset, frame: 8 }, { kind: short_frame, frame: 8 }",
		"{ kind: sensor_reset, frame: 8 }, { kind: sensor_reset, frame: 10 }",
		"{ kind: stalled_clock, frame: 8, seconds: 0.06 }, { kind: lost_frame, frame: 7 }",
	};

	for (const char *faults : pairs) {
		expectToSurvive("lz0p3816", "spi", faults);
		expectToSurvive("lz0p3821", "gpio", faults);
	}
}

/* Without start events, the second fault hides what the frames with no black offset were taken with. */
TEST(Faults, AResetIsSeenInFramesWhoseSettingsCannotBeTold)
{
	for (const auto &[chip, options, second] :
	     { std::tuple("extra_shutter_delay: 0", "shutter_delay: 1", "kind: lost_frame, frame: 9"),
	       std::tuple("extra_shutter_delay: 2, extra_gain_delay: 1", "shutter_delay: 3, gain_delay: 1",
			  "kind: late_write, frame: 7") }) {
		SCOPED_TRACE(second);
		const std::string faults = fmt::format("{{ kind: sensor_reset, frame: 9 }}, {{ {} }}", second);
		Rig rig("lz0p3821", fmt::format("receiver: sun6i, {}, {}", chip, wall(faults)),
			fmt::format("options: {{ {} }}", options));
		rig->configure({ StreamRole::Raw });

		/* At one exposure, no frame is skipped merely for having other settings. */
		Inspector inspector;
		for (const Shot &shot : rig->capture(16, {}, manual(6000, 1.0F)))
			inspector.inspect(shot);
		expectToHaveStruck(rig, faults);
	}
}

TEST(Faults, SamplesAboveTheDepthAreClamped)
{
	for (const auto &[sensor, mode, max] :
	     { std::tuple("imx322", "720p30-12", 4095U), std::tuple("adcs2121", "320x240-10", 1023U) }) {
		Rig rig(sensor, wall("{ kind: stray_bits, frame: 3, count: 100 }"),
			fmt::format("options: {{ modes: {} }}", mode));
		const auto config = rig->generate({ StreamRole::Raw, StreamRole::StillCapture });
		config->at(1).pixelFormat = formats::BGR888;
		rig->configure(*config);

		const Shot shot = rig->capture(6, {}, manual(4000, 1.0F)).back();
		const Picture &raw = shot.pictures[0];
		EXPECT_EQ(raw.sample(raw.config.size.width / 2, 100), max) << sensor;
		EXPECT_LT(raw.sample(raw.config.size.width / 8, 100), max / 4) << sensor;

		for (unsigned int channel = 0; channel < 3; channel++) {
			EXPECT_GT(shot.pictures[1].colour(channel, 0.5, 0.5), 250) << sensor;
			EXPECT_LT(shot.pictures[1].colour(channel, 0.125, 0.5), 150) << sensor;
		}
	}
}

TEST(Faults, WhenFramesStopRequestsFailAndARestartWorks)
{
	/* At the free pace, no time would pass while start() fails. */
	for (const auto &[kind, pace] : { std::pair("stalled_clock", "free"), std::pair("disappear", "realtime") }) {
		Rig rig("lz0p3821",
			fmt::format("pace: {}, faults: [{{ kind: {}, frame: 10, seconds: 13 }}]", pace, kind));
		rig->configure({ StreamRole::Raw });

		/* On a slow machine, AE would still be holding the first request when the fault comes. */
		ASSERT_EQ(rig->start(manual(6000, 1.0F)), 0);
		const std::vector<Shot> shots = rig->stream(10);
		EXPECT_TRUE(shots.front().good);
		EXPECT_FALSE(shots.back().good);
		rig->stop();
		EXPECT_THAT(rig.log(), HasSubstr("resets did not help"));

		bool resumed = false;
		for (int attempt = 0; attempt < 30 && !resumed; attempt++) {
			std::this_thread::sleep_for(250ms);
			resumed = rig->start() == 0 && rig->stream(1)[0].good;
			rig->stop();
		}
		EXPECT_TRUE(resumed) << kind;
	}
}

TEST(Faults, RequestsOutwaitASensorThatIsGoneForFiveSeconds)
{
	for (const auto &[sensor, bus] : kSetups)
		expectToSurvive(sensor, bus, "{ kind: disappear, frame: 8, seconds: 5 }");
}

/* From frame 8 on, each fault cuts the first frame after the reset that mended the one before. */
std::string faultsInARow(unsigned int count, const char *even, const char *odd)
{
	std::string faults;
	for (unsigned int i = 0; i < count; i++)
		faults += fmt::format("{{ kind: {}, frame: {}, seconds: 1.2 }}, ", i % 2 ? odd : even, 8 + i);
	return faults;
}

TEST(Faults, AResetThatHelpedIsNotHeldAgainstTheNextFault)
{
	expectToSurvive("lz0p3821", "gpio", faultsInARow(5, "disappear", "stalled_clock"));
}

TEST(Faults, OneThatKeepsComingBackFailsTheRequestsAndSoDoManyInARow)
{
	for (const auto &[faults, reason] :
	     { std::pair(faultsInARow(12, "disappear", "disappear"), "resets did not help"),
	       std::pair(faultsInARow(12, "disappear", "stalled_clock"), "faults in a row") }) {
		Rig rig("lz0p3821", wall(faults));
		rig->configure({ StreamRole::Raw });

		ASSERT_EQ(rig->start(), 0);
		EXPECT_FALSE(rig->stream(12).back().good);
		rig->stop();
		EXPECT_THAT(rig.log(), HasSubstr(reason));
	}
}

TEST(Faults, NeitherHeldBuffersNorALongExposureAreATimeout)
{
	Rig live("vvl1070", "pace: realtime");
	live->configure({ StreamRole::Raw });
	ASSERT_EQ(live->start(), 0);
	const Shot before = live->stream(4).back();
	std::this_thread::sleep_for(5s);
	const Shot after = live->stream(1)[0];
	live->stop();

	EXPECT_TRUE(after.good);
	EXPECT_GT(after.sequence - before.sequence, 100U) << "dropped frames show in the sequence";
	EXPECT_THAT(live.log(), testing::Not(testing::ContainsRegex("(WARN|ERROR).*Parcam")));
}

TEST(Faults, AJumpToTenSecondsIsNoTimeout)
{
	Rig rig("imx322", "scene: flat, lux: 0.3");
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(6, [](unsigned int request, ControlList &list) {
		list = manual(request == 3 || request == 4 ? 10000000 : 33000, 1.0F);
	});

	EXPECT_EQ(shots[5].sequence, shots[0].sequence + 5);
	EXPECT_NEAR(secondsBetween(shots[2], shots[3]), 10.0, 0.1);
	EXPECT_THAT(rig.log(), testing::Not(testing::ContainsRegex("(WARN|ERROR).*Parcam")));
}

TEST(Faults, AProcessorThatCannotKeepUpDropsFramesAndStaysCurrent)
{
	/* Two outputs of sixteen megapixels on one thread, 183 times a second. */
	Rig rig("adcs1121", "pace: realtime", "threads: 1, options: { modes: 176x144-8 }");
	const auto config = rig->generate({ StreamRole::Viewfinder, StreamRole::VideoRecording });
	for (libcamera::StreamConfiguration &stream : *config) {
		stream.size = { 4096, 4096 };
		stream.bufferCount = 6;
	}
	rig->configure(*config);

	ASSERT_EQ(rig->start(manual(1000, 1.0F)), 0);
	for (int i = 0; i < 6; i++)
		rig->queue();
	std::vector<uint32_t> sequences;
	for (int i = 0; i < 6; i++)
		sequences.push_back(rig->take().sequence);
	rig->stop();

	/* A backlog would serve all six requests from the first six frames. */
	EXPECT_GT(sequences.back() - sequences.front(), 5U);
}

TEST(Faults, ADeadIpaWorkerIsAnErrorAndARestartReplacesIt)
{
	const bool isolated = getenv("LIBCAMERA_IPA_FORCE_ISOLATION");
	setenv("LIBCAMERA_IPA_FORCE_ISOLATION", "1", 1);
	const std::vector<pid_t> earlier = ipaWorkers();
	Rig rig("vvl1070");
	if (!isolated)
		unsetenv("LIBCAMERA_IPA_FORCE_ISOLATION");

	rig->configure({ StreamRole::Viewfinder });
	ASSERT_EQ(rig->start(), 0);
	EXPECT_TRUE(rig->stream(4).back().good);

	std::vector<pid_t> own = ipaWorkers();
	std::erase_if(own, [&](pid_t child) { return std::ranges::count(earlier, child); });
	ASSERT_EQ(own.size(), 1U);
	kill(own[0], SIGKILL);

	EXPECT_FALSE(rig->stream(6).back().good);
	rig->stop();
	EXPECT_THAT(rig.log(), HasSubstr("the IPA module stopped answering"));

	rig->capture(4);
}

TEST(Faults, TheSensorEndsInStandby)
{
	/* MODE_SEL = 0 is the IMX322's standby, and CONTROL's sleep bit the Agilent parts'. Reset follows. */
	for (const auto &[sensor, run, standby] : { std::tuple("imx322", "1a w 01 00 01", "1a w 01 00 00"),
						    std::tuple("imx322", "1a w 01 00 00", "pin xclr 0"),
						    std::tuple("adcs2121", "55 w 38 04", "55 w 38 02"),
						    std::tuple("adcs2121", "55 w 38 02", "pin nrst 0"),
						    std::tuple("lz0p3821", "pin stby 0", "pin stby 1"),
						    std::tuple("vvl1070", "pin rst 1", "pin rst 0") }) {
		Rig rig(sensor);
		rig->configure({ StreamRole::Raw });
		rig->capture(3);

		const std::string trace = rig.trace();
		ASSERT_NE(trace.rfind(run), std::string::npos) << sensor;
		EXPECT_NE(trace.find(standby, trace.rfind(run)), std::string::npos) << sensor;
	}
}

} /* namespace */
} /* namespace parcam::test */
