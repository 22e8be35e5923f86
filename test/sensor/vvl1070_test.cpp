/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070's driver against the datasheet's tables, and against chips that step otherwise */

#include "fake_wiring.h"

namespace parcam::test {

using namespace sensor;
using testing::Contains;
using testing::HasSubstr;
using testing::IsEmpty;

namespace {

std::string levels(FakeWiring &fake, std::initializer_list<const char *> pins)
{
	std::string text;
	for (const char *pin : pins)
		text += fake.levels.at(pin) ? '1' : '0';
	return text;
}

/* EUP's level at each ECLK pulse. */
std::vector<bool> burst(FakeWiring &fake)
{
	std::vector<bool> steps;
	bool up = false;
	for (const std::string &line : fake.take()) {
		if (line.starts_with("pin eup"))
			up = line.ends_with('1');
		else if (line == "pin eclk 1")
			steps.push_back(up);
	}
	return steps;
}

/* Steps up, less steps down. */
int pulses(FakeWiring &fake)
{
	const std::vector<bool> steps = burst(fake);
	return static_cast<int>(2 * std::ranges::count(steps, true) - std::ssize(steps));
}

TEST(Vvl1070, StrapsTheFormatsAndDivisors)
{
	const std::pair<const char *, const char *> formats[] = {
		{ "160x120", "00" }, { "120x160", "01" }, { "120x120", "10" }, { "160x160", "11" }
	};
	const std::tuple<int, const char *, const char *, double> divisors[] = {
		{ 2, "00", "00", 22.7 }, { 4, "10", "01", 11.35 }, { 8, "01", "10", 5.7 }, { 16, "11", "11", 2.8 }
	};

	FakeWiring text("sensor: vvl1070");
	FakeWiring table("sensor: vvl1070, options: { sel_pins: table }");
	EXPECT_EQ(text.mode.name, "160x160-div2");
	EXPECT_EQ(text.description->modes().size(), 16U);

	for (const auto &[size, fmtLevels] : formats) {
		for (const auto &[divisor, inText, inTable, rate] : divisors) {
			text.start(fmt::format("{}-div{}", size, divisor), 0);
			table.start(text.mode.name, 0);

			EXPECT_EQ(levels(text, { "fmt1", "fmt2" }), fmtLevels);
			EXPECT_EQ(levels(text, { "sel1", "sel2" }), inText);
			EXPECT_EQ(levels(table, { "sel1", "sel2" }), inTable);
			EXPECT_NEAR(1s / text.laws().frameDuration(text.laws().frameRange().min), rate, 0.05);
			EXPECT_NEAR(toMicroseconds(text.mode.lineDuration), 534.0 * divisor / 4, 1e-6);
		}
	}
}

TEST(Vvl1070, StrapsTheOperatingModes)
{
	for (const auto &[output, bits] : { std::pair{ "parallel", "00" }, { "serial", "01" }, { "analogue", "10" } }) {
		for (const int automatic : { 0, 1 }) {
			FakeWiring fake(fmt::format("sensor: vvl1070, options: {{ output: {}, auto_exposure: {} }}",
						    output,
						    automatic));
			fake.start("", 0);
			EXPECT_EQ(levels(fake, { "mode3", "mode2", "mode1" }), bits + std::to_string(automatic));
			EXPECT_EQ(levels(fake, { "rst", "oe", "synci" }), "101");
		}
	}
}

TEST(Vvl1070, OffersNoDivisorThatOverclocksTheChip)
{
	const auto description = describeCamera("sensor: vvl1070, options: { clock_mhz: 48 }");
	EXPECT_EQ(description->modes().size(), 8U);
	EXPECT_EQ(description->modes()[0].name, "160x160-div8");

	EXPECT_THAT(describeError("sensor: vvl1070, options: { clock_scale: 10 }"),
		    testing::HasSubstr("options.clock_scale: makes CLKI 120 MHz"));
}

TEST(Vvl1070, SpansTheExposureAndGainRanges)
{
	const Mode mode = findMode(*describeCamera("sensor: vvl1070, options: { output: analogue }"), "160x160-div4");
	const Laws &laws = *mode.laws;

	EXPECT_NEAR(laws.exposure(laws.shutterRange().min) / 3us, 16, 1e-6);
	EXPECT_NEAR(laws.exposure(laws.shutterRange().max) / 3us, 162 * 178 + 167, 1e-6);
	EXPECT_EQ(laws.gainRange().max.value, 247U);
	EXPECT_NEAR(laws.gain(laws.gainRange().max), 32, 0.2);

	EXPECT_EQ(laws.constrain(makeSettings(mode, 100, 50)).gain.value, 0U);
	EXPECT_EQ(laws.constrain(makeSettings(mode, ~0U, 50)).gain.value, 50U);
}

TEST(Vvl1070, FollowsTheUsrTableBetweenPictures)
{
	FakeWiring fake("sensor: vvl1070, options: { gain: usr, usr_min_volts: 0.25, usr_max_volts: 3, "
			"header_delay: 0 }");
	fake.start("", 0, 7);

	const std::pair<double, const char *> table[] = { { 0.667, "dac 3.00" },
							  { 1.0, "dac 2.00" },
							  { 2.0, "dac 1.00" },
							  { 4.0, "dac 0.50" },
							  { 8.0, "dac 0.25" } };

	uint32_t frame = 0;
	for (const auto &[gain, line] : table) {
		fake.frameWith(frame,
			       makeSettings(fake.mode, 0, fake.laws().gainCode(gain, Rounding::Nearest).value));
		EXPECT_THAT(fake.take(), Contains(line));
		EXPECT_GT(fake.when(line), fake.frameTime(frame) + 162 * fake.mode.lineDuration);
		EXPECT_LT(fake.when(line), fake.frameTime(++frame));
	}
}

TEST(Vvl1070, FindsTheHeadersOrderBeforeItPulses)
{
	/* After reset, and then FI = 2, RST = 21h. */
	const std::vector<uint8_t> orders[][2] = { { { 0xa2, 0xa7, 0 }, { 0x02, 0x21, 0 } },
						   { { 0xa7, 0xa2, 0 }, { 0x21, 0x02, 0 } },
						   { { 0x45, 0xe5, 0 }, { 0x40, 0x84, 0 } },
						   { { 0xe5, 0x45, 0 }, { 0x84, 0x40, 0 } } };

	for (const auto &[afterReset, later] : orders) {
		FakeWiring fake("sensor: vvl1070");
		const Settings settings = makeSettings(fake.mode, 0);
		fake.start(settings);

		fake.frameWith(0, settings);
		EXPECT_THAT(fake.take(), IsEmpty());
		EXPECT_FALSE(fake.end(0, afterReset));

		/* "131 ECLK pulses are required to change exposure from maximum to minimum." */
		fake.frameWith(1, settings);
		EXPECT_NEAR(pulses(fake), -131, 3);
		EXPECT_FALSE(fake.end(1, afterReset));

		fake.frame(2);
		EXPECT_FALSE(fake.end(2, later));
		fake.frame(3);
		EXPECT_NEAR(fake.laws().exposure(fake.end(3, later).value().actual.shutter) / 1.5us, 2 * 178 + 0x21,
			    1e-6);
	}
}

TEST(Vvl1070, ReportsAHeaderThatFitsNoOrder)
{
	FakeWiring fake("sensor: vvl1070");
	fake.start("", 0);

	const std::vector<uint8_t> stuck{ 0xff, 0xff, 0xff };
	for (uint32_t frame = 0; frame < 3; frame++)
		EXPECT_FALSE(fake.end(frame, stuck));
	EXPECT_THAT(messageOf(fake.driver().frameEnded(3, stuck)), HasSubstr("FFh FFh instead of A2h A7h"));
}

TEST(Vvl1070, LeavesAForbiddenValueAndLabelsItsFrameAsClamped)
{
	FakeWiring fake("sensor: vvl1070, options: { header_order: fi_rst, header_delay: 0 }");
	const Settings settings =
		makeSettings(fake.mode, fake.laws().shutterCode(194 * 1.5us, Rounding::Nearest).value);
	fake.start(settings);
	fake.frameWith(0, settings);

	fake.frameWith(1, settings);
	EXPECT_NEAR(fake.laws().exposure(fake.end(1, { 0x01, 0x04, 0 }).value().actual.shutter) / 1.5us,
		    178 + 16, 1e-6);
	fake.frameWith(2, settings);

	unsigned int word = 0x0104;
	for (bool up : burst(fake))
		word = up ? word + (word >> 4) : word - (word >> 4);
	EXPECT_NEAR(word, 0x0112, 2) << "the target of 0110h or just above, where RST is legal";
}

TEST(Vvl1070, AHeaderDescribesTheNextFrame)
{
	FakeWiring fake("sensor: vvl1070, options: { auto_exposure: true }");
	fake.start("", 0);
	EXPECT_EQ(fake.driver().latency(), 2U);

	EXPECT_FALSE(fake.end(0, { 162, 167, 0 }));
	EXPECT_FALSE(fake.end(1, { 152, 167, 0 }));
	EXPECT_NEAR(fake.laws().exposure(fake.end(2, { 143, 167, 0 }).value().actual.shutter) / 1.5us,
		    152 * 178 + 167, 1e-6);
}

TEST(Vvl1070, TheFirstHeaderAfterAStallDescribesNoFrame)
{
	FakeWiring fake("sensor: vvl1070, options: { auto_exposure: true }");
	fake.start("", 0);
	for (uint32_t frame = 0; frame < 3; frame++)
		fake.end(frame, { 162, 167, 0 });

	fake.driver().stalledBefore(4);
	EXPECT_FALSE(fake.end(4, { 152, 167, 0 }));
	EXPECT_FALSE(fake.end(5, { 143, 167, 0 }));
	EXPECT_TRUE(fake.end(6, { 143, 167, 0 }));
}

TEST(Vvl1070, ResetsItsCountersAsItLeavesReset)
{
	FakeWiring fake("sensor: vvl1070");
	fake.start("", 0);

	const std::vector<std::string> traffic = fake.take();
	EXPECT_THAT(std::vector(traffic.end() - 3, traffic.end()),
		    testing::ElementsAre("pin synci 0", "pin synci 1", "pin rst 1"));
}

TEST(Vvl1070, DropsTheFrameAfterTheBoardsSynci)
{
	FakeWiring fake("sensor: vvl1070, options: { auto_exposure: true, external_sync: true, header_delay: 0 }");
	fake.start("", 0);
	const Duration period = fake.frameTime(1) - fake.frameTime(0);

	/* SYNCI comes in the middle of frame 2. */
	for (uint32_t frame = 0; frame < 6; frame++) {
		fake.clock.started({ frame, fake.frameTime(frame) - (frame > 2 ? 0.5 : 0.0) * period, {} });
		const bool valid = fake.end(frame, { 162, 167, 0 }).has_value();
		EXPECT_EQ(valid, frame != 0 && frame != 3) << frame;
	}
}

/* The clamp above FI = 8 can be read in several ways, and the driver must suit them all. */
enum class Clamp {
	OnOutput,
	AfterStepsUp,
	Truncating,
};

class AnyCounter : public testing::TestWithParam<Clamp>
{
protected:
	void step(bool up)
	{
		word_ = std::clamp(up ? word_ + (word_ >> 4) : word_ - (word_ >> 4), 0x10U, 0xa2a7U);
		if (word_ >> 8 > 8 && GetParam() == Clamp::AfterStepsUp && up)
			word_ = (word_ & 0xff00) | 167;
		if (word_ >> 8 > 8 && GetParam() == Clamp::Truncating && !up)
			word_ &= 0xff00;
	}

	std::vector<uint8_t> header() const
	{
		return { static_cast<uint8_t>(word_ >> 8), static_cast<uint8_t>(word_ >> 8 > 8 ? 167 : word_), 0 };
	}

	unsigned int word_ = 0xa2a7;
};

INSTANTIATE_TEST_SUITE_P(Vvl1070, AnyCounter, testing::Values(Clamp::OnOutput, Clamp::AfterStepsUp, Clamp::Truncating));

TEST_P(AnyCounter, SettlesNearEveryTargetAndStaysThere)
{
	FakeWiring fake("sensor: vvl1070");
	const Laws &laws = fake.laws();
	fake.start("", 0);

	uint32_t frame = 0;
	for (uint32_t i = 0; i < 200; i++) {
		const Duration wanted = 24us * std::pow(1800.0, i * 73 % 200 / 199.0);
		const Settings settings = makeSettings(fake.mode, laws.shutterCode(wanted, Rounding::Nearest).value);

		std::optional<FrameState> state;
		for (int n = 0; n < 10; n++, frame++) {
			const std::vector<uint8_t> latched = header();
			fake.frameWith(frame, settings);
			const std::vector<bool> steps = burst(fake);
			for (bool up : steps)
				step(up);

			state = fake.end(frame, latched);
			ASSERT_TRUE(n < 9 || steps.empty());
		}

		ASSERT_TRUE(state);
		EXPECT_EQ(state->nominal, settings);
		EXPECT_NEAR(laws.exposure(state->actual.shutter) / laws.exposure(settings.shutter), 1.0, 0.12);
		EXPECT_THAT(header()[1], testing::AllOf(testing::Ge(16), testing::Le(167)));
	}
}

} /* namespace */

} /* namespace parcam::test */
