/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What must not be taken for a fault of the sensor, and the watchdog's switches */

#include "inspector.h"

namespace parcam::test {
namespace {

using namespace std::string_view_literals;

const auto kNoComplaint = testing::Not(testing::ContainsRegex("(WARN|ERROR).*Parcam"));

TEST(Healthy, ALampCostsASharpPartNoFrameAndLeavesBlackTrue)
{
	/* As assumed; with three times the offset's error; and where the board file's laws are wrong. */
	for (const auto &[chip, options] : { std::pair("seed: 1", ""),
					     { "seed: 2, black_error: 3", "" },
					     { "seed: 3, dark_current: 3", "" },
					     { "seed: 4", "zero_offset_volts: 1.2, gain_scale: 1.25" },
					     { "seed: 5", "zero_offset_volts: 1.1, gain_scale: 0.8, offset: 120" } }) {
		SCOPED_TRACE(chip);
		Rig rig("lz0p3821", fmt::format("lux: 1, light: [{{ frame: 20, lux: 400 }}], {}", chip),
			fmt::format("options: {{ {} }}", options));
		rig->configure({ StreamRole::Raw });
		const std::vector<Shot> shots = rig->capture(40);

		EXPECT_GT(shots[15].get(controls::AnalogueGain), 8 * shots.back().get(controls::AnalogueGain));
		EXPECT_EQ(shots.back().sequence - shots.front().sequence, shots.size() - 1);
		for (const Shot &shot : std::span(shots).subspan(15))
			EXPECT_NEAR(shot.get(controls::SensorBlackLevels)[0] / 256.0, 16, 6) << shot.sequence;
		EXPECT_THAT(rig.log(), kNoComplaint);
	}
}

TEST(Healthy, AManualJumpFromTheHighestGainDoesNotClipBlack)
{
	Rig rig("lz0p3821", "lux: 0, black_error: 3, dark_current: 2");
	rig->configure({ StreamRole::Raw });
	const std::vector<Shot> shots = rig->capture(30, [](unsigned int request, ControlList &list) {
		list = request < 15 || request % 2 ? manual(33000, 31.0F) : manual(1000, 1.0F);
	});

	EXPECT_EQ(shots.back().sequence - shots.front().sequence, shots.size() - 1);
	for (const Shot &shot : std::span(shots).subspan(10)) {
		const double black = shot.get(controls::SensorBlackLevels)[0] / 256.0;
		EXPECT_GT(black, 4) << shot.sequence;
		EXPECT_NEAR(shot.pictures[0].mean(), black, 1.5) << shot.sequence;
	}
}

void expectTrueLabelsDespiteLateStamps(Rig &rig, unsigned int frames)
{
	rig->configure({ StreamRole::Raw });

	std::mt19937 random(1);
	Inspector inspector(0.01);
	for (const Shot &shot : rig->capture(frames, randomExposures(random))) {
		EXPECT_TRUE(shot.good);
		inspector.inspect(shot);
	}
	EXPECT_THAT(rig.trace(), testing::HasSubstr("fault late_timestamp"));
	EXPECT_THAT(rig.log(), kNoComplaint);
}

TEST(Healthy, LateTimestampsLeaveTheStreamGoingAndItsLabelsTrue)
{
	const std::string faults =
		wall("{ kind: late_timestamp, frame: 8, seconds: 0.005 }, { kind: late_timestamp, frame: 14 }, "
		     "{ kind: late_timestamp, frame: 16 }, { kind: late_timestamp, frame: 23, count: 2 }");

	for (const char *sensor : { "imx322", "adcs1121", "lz0p3821", "vvl1070" }) {
		for (const char *receiver : { "generic", "sun6i" }) {
			SCOPED_TRACE(fmt::format("{} on {}", sensor, receiver));
			Rig rig(sensor, fmt::format("receiver: {}, {}", receiver, faults), quick(sensor));
			expectTrueLabelsDespiteLateStamps(rig, 28);
		}
	}
}

TEST(Healthy, SoDoesARunOfThemAndOneAtTheStreamsStart)
{
	const std::vector<std::pair<const char *, const char *>> setups{
		{ "imx322", "i2c" },
		{ "imx322", "spi" },
		{ "adcs1121", "i2c" },
		{ "lz0p3821", "gpio" },
		{ "vvl1070", "gpio" },
	};

	for (const auto &[sensor, bus] : setups) {
		for (const auto &[receiver, when] : { std::pair("generic", "frame: 0, count: 2"),
						      { "generic", "frame: 8, count: 4" },
						      { "sun6i", "frame: 8, count: 4" },
						      { "generic", "frame: 8, count: 14" },
						      { "unicam", "frame: 8, count: 6" } }) {
			/* The others' times are too vague for the 4-wire bus's window. */
			if (bus == "spi"sv && receiver != "generic"sv)
				continue;

			SCOPED_TRACE(fmt::format("{} on {} and {}, {}", sensor, bus, receiver, when));
			const std::string fault = fmt::format("{{ kind: late_timestamp, {} }}", when);

			/* After missed_windows frames, the 4-wire driver would write outside its window by design. */
			const std::string options =
				bus == "spi"sv ? "options: { modes: 720p30-12, missed_windows: 20 }" : quick(sensor);
			Rig rig(sensor, fmt::format("receiver: {}, {}", receiver, wall(fault)),
				fmt::format("control: {{ bus: {} }}, {}", bus, options));
			expectTrueLabelsDespiteLateStamps(rig, 20);
		}
	}
}

/* Linux's page allocator holds interrupts off for about half a millisecond. The 4-wire bus has 267 us for a write. */
TEST(Healthy, ASlightlyLateTimestampLeavesANarrowWriteWindowAlone)
{
	for (const double seconds : { 0.0003, 0.0005 }) {
		SCOPED_TRACE(seconds);
		Rig rig("imx322",
			wall(fmt::format("{{ kind: late_timestamp, frame: 1, seconds: {0} }}, "
					 "{{ kind: late_timestamp, frame: 8, count: 2, seconds: {0} }}",
					 seconds)),
			"control: { bus: spi }, " + quick("imx322"));
		expectTrueLabelsDespiteLateStamps(rig, 14);
	}
}

TEST(Healthy, ASharpPartThatLostItsWordGetsItBackWithoutAReset)
{
	Rig rig("lz0p3816", wall("{ kind: sensor_reset, frame: 8 }"));
	rig->configure({ StreamRole::Raw });

	Inspector inspector;
	for (const Shot &shot : rig->capture(14, {}, manual(6000, 2.0F))) {
		EXPECT_TRUE(shot.good);
		inspector.inspect(shot);
	}
	EXPECT_THAT(rig.log(), kNoComplaint);
}

TEST(WatchdogSwitches, AStallIsWaitedOutOrEndsTheStream)
{
	const auto run = [](const char *rules) {
		Rig rig("lz0p3821", wall("{ kind: stalled_clock, frame: 5, seconds: 2 }"),
			fmt::format("watchdog: {{ {} }}", rules));
		rig->configure({ StreamRole::Raw });
		EXPECT_EQ(rig->start(manual(6000, 2.0F)), 0);
		const bool good = rig->stream(12).back().good;
		rig->stop();
		return std::pair(good, rig.log());
	};

	using testing::HasSubstr;
	EXPECT_THAT(run(""), testing::Pair(true, HasSubstr("Resetting")));
	EXPECT_THAT(run("silence: false, stalls: false"), testing::Pair(true, kNoComplaint));

	const auto [good, log] = run("reset: false");
	EXPECT_FALSE(good);
	EXPECT_THAT(log, testing::AllOf(HasSubstr("watchdog.reset"), testing::Not(HasSubstr("Resetting"))));
}

} /* namespace */
} /* namespace parcam::test */
