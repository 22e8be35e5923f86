/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Agilent parts' driver against the datasheet's sample and the published laws */

#include "fake_wiring.h"

namespace parcam::test {

using namespace sensor;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

namespace {

unsigned int reg(FakeWiring &fake, unsigned int number)
{
	return fake.registers.at(number << 1);
}

Settings wholeRows(const Mode &mode, uint32_t rows)
{
	return makeSettings(mode, mode.laws->shutterCode(rows * mode.lineDuration, Rounding::Nearest).value);
}

TEST(Adcs, WritesTheSampleValuesOfTable1)
{
	/* The sample's window is the visible area with four more pixels each side. The exposure is ours. */
	const std::map<unsigned int, unsigned int> sample{
		{ 0x01, 0x7f },
		{ 0x02, 0x00 },
		{ 0x03, 0x03 },
		{ 0x04, 0x00 },
		{ 0x05, 0x20 },
		{ 0x06, 0x00 },
		{ 0x07, 0x00 },
		{ 0x08, 0x00 },
		{ 0x09, 0x08 },
		{ 0x0a, 0x00 + 1 },
		{ 0x0b, 0x07 + 1 },
		{ 0x0c, 0x79 - 1 },
		{ 0x0d, 0xa8 - 1 },
		{ 0x0e, 0x04 },
		{ 0x13, 0xdf },
		{ 0x14, 0x01 },
		{ 0x15, 0x4e - 1 },
		{ 0x16, 0x01 },
		{ 0x17, 0x4b },
		{ 0x18, 0x00 },
		{ 0x19, 0x00 },
		{ 0x1a, 0x00 },
		{ 0x1b, 0x0c },
		{ 0x1c, 0x04 },
	};

	FakeWiring fake("sensor: adcs2121, options: { pads: datasheet, sub_row_exposure: false }");
	fake.start("640x480-8", 0x1df);
	for (const auto &[number, value] : sample)
		EXPECT_EQ(reg(fake, number), value) << number;

	EXPECT_LE(fake.registers.rbegin()->first >> 1, 0x1cU);
	EXPECT_EQ(fake.mode.raster.firstDataLine, 2U);
}

TEST(Adcs, SetsThePadsAsLinuxDoes)
{
	for (const auto &[options, pCtrl, iCtrl, iTmg] : { std::tuple{ "", 0x63U, 0x20U, 0x12U },
							   { "pads: zc3xx", 0xfbU, 0x00U, 0x03U },
							   { "pads: zc3xx, registers: { itmg: 7 }", 0xfbU, 0U, 7U } }) {
		FakeWiring fake(fmt::format("sensor: adcs2121, options: {{ {} }}", options));
		fake.start("", 100);
		EXPECT_THAT((std::array{ reg(fake, 0x03), reg(fake, 0x05), reg(fake, 0x06) }),
			    ElementsAre(pCtrl, iCtrl, iTmg));
	}
}

TEST(Adcs, SetsTheDatasheetsPadsBehindTheLogic)
{
	FakeWiring fake("sensor: adcs2121, capture: { logic: {} }");
	fake.start("", 100);
	EXPECT_THAT((std::array{ reg(fake, 0x03), reg(fake, 0x05), reg(fake, 0x06) }), ElementsAre(0x03, 0x20, 0x00));
}

TEST(Adcs, SubsamplesInPairsUnlessToldOtherwise)
{
	EXPECT_EQ(describeCamera("sensor: adcs1121")->modes().back().skipGroup, 2U);
	EXPECT_EQ(describeCamera("sensor: adcs1121, options: { subsampling: single }")->modes().back().skipGroup, 1U);
}

TEST(Adcs, ResetsFor40ClocksAndSleepsBetweenStreams)
{
	FakeWiring fake("sensor: adcs1121");
	ASSERT_OK(fake.driver().powerUp());
	EXPECT_GE(fake.when("pin nrst 1") - fake.when("clock 25"), 40 * 40ns);
	EXPECT_TRUE(fake.levels.at("ntristate"));
	EXPECT_FALSE(fake.levels.at("imode1"));
	EXPECT_EQ(fake.driver().identity(), "IDENT is 40h");
	EXPECT_EQ(fake.take().back(), "i2c 55 38 02");

	fake.start("", 100);
	fake.take();
	ASSERT_OK(fake.driver().powerDown());
	EXPECT_THAT(fake.take(),
		    ElementsAre("i2c 55 36 08", "i2c 55 38 00", "i2c 55 38 02", "pin nrst 0", "clock off"));
}

TEST(Adcs, WorksWithWritesAlone)
{
	FakeWiring fake("sensor: adcs2121");
	fake.hook = [](const std::string &line) { return line.ends_with("read 1") ? error(EIO, "nack") : Status(); };
	fake.start("", 100);
	EXPECT_EQ(fake.driver().identity(), "IDENT cannot be read");
	EXPECT_EQ(reg(fake, 0x1c), 0x04U);
}

TEST(Adcs, ReachesTheDatasheetsFrameRates)
{
	for (const auto &[keys, rate] : { std::pair{ "sensor: adcs2121", 15 }, { "sensor: adcs1121", 30 } }) {
		const Mode mode = describeCamera(keys)->modes()[0];
		EXPECT_GE(1s / mode.laws->frameDuration(mode.laws->frameRange().min), rate);
	}
}

TEST(Adcs, TimesARowByItsColumnsAndBlanking)
{
	/* The sample's 648 columns take 3074 clocks, so eight fewer take 4 x 9 less. */
	EXPECT_NEAR(describeCamera("sensor: adcs2121")->modes()[0].lineDuration / 40ns, 3074 - 36, 1e-6);

	FakeWiring fake("sensor: adcs1121, options: { clock_mhz: 32, psmp: 10, astrt: 3, hblank: 20, vblank: 7, "
			"registers: { pdrv: 0x55 } }");
	fake.start("176x144-8", 100);
	EXPECT_NEAR(fake.mode.lineDuration / 31.25ns, 158 + 88 * 18 + 20, 1e-6);
	EXPECT_EQ(fake.laws().frameRange().min.value, 151U);
	EXPECT_EQ(reg(fake, 0x0e), 0xcaU);
	EXPECT_EQ(reg(fake, 0x19), 20U);
	EXPECT_EQ(reg(fake, 0x1a), 7U);
	EXPECT_EQ(reg(fake, 0x1b), 0x3cU);
	EXPECT_EQ(reg(fake, 0x04), 0x55U);
}

TEST(Adcs, PansAWindowDownTo4x4)
{
	FakeWiring fake("sensor: adcs1121");
	fake.mode = findMode(*fake.description, "", {}, { 372, 8, 4, 4 });
	fake.start(makeSettings(fake.mode, 2));

	EXPECT_EQ(fake.mode.format.size, (Size{ 4, 4 }));
	EXPECT_THAT((std::array{ reg(fake, 0x0a), reg(fake, 0x0b), reg(fake, 0x0c), reg(fake, 0x0d) }),
		    ElementsAre(2, 93, 2, 93));

	for (const Rect window :
	     { Rect{ 376, 8, 4, 4 }, { 20, 8, 8, 8 }, { 26, 8, 4, 4 }, { 24, 8, 4, 6 }, { ~3U, 8, 32, 4 } })
		EXPECT_THAT(messageOf(fake.description->mode({ 0, {}, window })),
			    HasSubstr("expected multiples of 4 within 352x288 at (24, 8)"));
	EXPECT_THAT(messageOf(describeCamera("sensor: imx322")->mode({ 0, {}, { 48, 24, 8, 8 } })),
		    HasSubstr("no free window"));
}

TEST(Adcs, SetsAllFourAmplifiersFrom1To40)
{
	FakeWiring fake("sensor: adcs2121");
	const Laws &laws = fake.laws();
	EXPECT_EQ(laws.gain(laws.gainRange().min), 1.0);
	EXPECT_EQ(laws.gain(laws.gainRange().max), 40.0);

	for (uint32_t code = 0; code <= laws.gainRange().max.value; code++) {
		fake.start("", 100, code);
		for (unsigned int number = 0x0f; number <= 0x12; number++) {
			const unsigned int value = reg(fake, number);
			ASSERT_NEAR((1 + 19.0 * (value & 127) / 127) * (1 + (value >> 7)), laws.gain({ code }), 1e-9);
		}
	}
}

TEST(Adcs, SplitsARowWithSubRowExposure)
{
	FakeWiring fake("sensor: adcs2121");
	const Laws &laws = fake.laws();

	for (const double clocks : { 0.0, 35.0, 500.0, 2770.0 }) {
		const ShutterCode code = laws.shutterCode((10 * 3038 + clocks) * 40ns, Rounding::Nearest);
		const int remainder = std::lround(laws.exposure(code) / 40ns) - 10 * 3038;
		EXPECT_NEAR(remainder, clocks, 18);

		fake.start("", code.value);
		EXPECT_EQ(reg(fake, 0x13), 10U);
		EXPECT_EQ(reg(fake, 0x15), (320U - (remainder + 109) / 9) >> 2);
	}

	fake.start("", laws.shutterRange().min.value);
	EXPECT_EQ(reg(fake, 0x13), 0U);
	EXPECT_EQ(reg(fake, 0x15), 76U);
	EXPECT_NEAR(toMicroseconds(laws.exposure(laws.shutterRange().min)), 1.4, 1e-6);
}

TEST(Adcs, LengthensAFrameByBlankingThenOnlyByExposure)
{
	const Mode mode = describeCamera("sensor: adcs2121, options: { sub_row_exposure: false }")->modes()[0];
	const auto frame = [&](uint32_t shutter, uint32_t rows) {
		return mode.laws->constrain({ { shutter }, {}, { rows }, {} }).frame.value;
	};

	EXPECT_EQ(frame(10, 600), 600U);
	EXPECT_EQ(frame(10, 2000), 480U + 255);
	EXPECT_EQ(frame(1500, 2000), 1501U);
	EXPECT_EQ(frame(5000, 2000), 2000U);
}

TEST(Adcs, RestartsAfterTheFrameOnlyForAChange)
{
	FakeWiring fake("sensor: adcs2121");
	fake.start(wholeRows(fake.mode, 100));
	EXPECT_EQ(fake.driver().latency(), 1U);

	fake.frameWith(0, wholeRows(fake.mode, 100));
	EXPECT_THAT(fake.take(), IsEmpty());

	/* CONTROL = 0, the change, ERROR bit 0, and RUN. CONFIG stays as it is. */
	fake.frameWith(1, wholeRows(fake.mode, 101));
	EXPECT_THAT(fake.take(), ElementsAre("i2c 55 38 00", "i2c 55 26 65", "i2c 55 2c 01", "i2c 55 38 04"));
	EXPECT_LT(fake.when("i2c 55 38 00"), fake.frameTime(2));
	EXPECT_GT(fake.when("i2c 55 26 65"), fake.frameTime(1) + fake.mode.readoutDuration);
}

TEST(Adcs, WritesWhileRunningIfAllowed)
{
	FakeWiring fake("sensor: adcs2121, options: { live_writes: true }");
	fake.start(wholeRows(fake.mode, 100));
	EXPECT_EQ(fake.driver().latency(), 2U);

	fake.frameWith(0, wholeRows(fake.mode, 101));
	EXPECT_THAT(fake.take(), ElementsAre("i2c 55 26 65"));
}

TEST(Adcs, RunsOnceForEachSingleFrame)
{
	FakeWiring fake("sensor: adcs2121, options: { single_frame: true }");
	fake.start("", 100);
	EXPECT_THAT(fake.take(), Contains("i2c 55 36 04"));

	fake.frameWith(0, makeSettings(fake.mode, 100));
	EXPECT_TRUE(fake.end(0));
	EXPECT_THAT(fake.take(), ElementsAre("i2c 55 38 00", "i2c 55 2c 01", "i2c 55 38 04"));

	/* A frame with no start and no write. */
	fake.end(1);
	EXPECT_THAT(fake.take(), ElementsAre("i2c 55 38 00", "i2c 55 2c 01", "i2c 55 38 04"));
}

} /* namespace */

} /* namespace parcam::test */
