/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's driver against the datasheet's tables */

#include "fake_wiring.h"

namespace parcam::test {

using namespace sensor;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

namespace {

const std::string kI2c = "sensor: imx322";
const std::string kFourWire = "sensor: imx322, control: { bus: spi }";

unsigned int highFirst(FakeWiring &fake, unsigned int address)
{
	return fake.registers.at(address) << 8 | fake.registers.at(address + 1);
}

unsigned int lowFirst(FakeWiring &fake, unsigned int address)
{
	return fake.registers.at(address + 1) << 8 | fake.registers.at(address);
}

/* "Readout Drive Mode", and the three register lists. */
struct ModeRow {
	const char *name;
	double framesPerSecond, megapixels, lineMicroseconds;
	unsigned int bits, hmax, vmax, mode, frsel, winpv, reg21, reg22, b, c, p10, p12, pres, dres;
};

constexpr ModeRow kModes[] = {
	{ "1080p15-10", 15, 37.125, 59.26, 10, 0x898, 0x465, 0xf, 1, 0x3c, 0x80, 0x40, 0x40, 2, 0x44c, 0x44c, 0x16,
	  0x82 },
	{ "1080p30-10", 30, 74.25, 29.63, 10, 0x44c, 0x465, 0xf, 0, 0x3c, 0x80, 0x40, 0x40, 2, 0x226, 0x44c, 0x16,
	  0x82 },
	{ "1080p15-12", 15, 37.125, 59.26, 12, 0x898, 0x465, 0xf, 1, 0x3c, 0, 0x40, 0, 0, 0x226, 0x44c, 0x16, 0x82 },
	{ "1080p30-12", 30, 74.25, 29.63, 12, 0x44c, 0x465, 0xf, 0, 0x3c, 0, 0x40, 0, 0, 0x226, 0x226, 0x16, 0x82 },
	{ "1080p25-10", 25, 74.25, 35.56, 10, 0x528, 0x465, 0xf, 0, 0x3c, 0x80, 0x40, 0x40, 2, 0x294, 0x44c, 0x16,
	  0x82 },
	{ "1080p25-12", 25, 74.25, 35.56, 12, 0x528, 0x465, 0xf, 0, 0x3c, 0, 0x40, 0, 0, 0x226, 0x294, 0x16, 0x82 },
	{ "720p30-10", 30, 37.125, 44.44, 10, 0x672, 0x2ee, 1, 1, 0xf0, 0x80, 0xc0, 0x40, 2, 0x226, 0x44c, 0, 0 },
	{ "720p60-10", 60, 74.25, 22.22, 10, 0x339, 0x2ee, 1, 0, 0xf0, 0, 0xc0, 0, 0, 0x226, 0x44c, 0, 0 },
	{ "720p30-12", 30, 37.125, 44.44, 12, 0x672, 0x2ee, 1, 1, 0xf0, 0, 0xc0, 0, 0, 0x226, 0x44c, 0x40, 0x181 },
};

void expectSharedRegisters(FakeWiring &fake, unsigned int page, const ModeRow &row)
{
	EXPECT_EQ(fake.registers.at(page + 0x02), row.mode);
	EXPECT_EQ(fake.registers.at(page + 0x11), row.frsel);
	EXPECT_EQ(fake.registers.at(page + 0x16), row.winpv);
	EXPECT_EQ(fake.registers.at(page + 0x21), row.reg21);
	EXPECT_EQ(fake.registers.at(page + 0x22), row.reg22);
	EXPECT_EQ(fake.registers.at(page + 0x7a), row.b);
	EXPECT_EQ(fake.registers.at(page + 0x7b), row.c);
	EXPECT_EQ(lowFirst(fake, page + 0x98), row.p10);
	EXPECT_EQ(lowFirst(fake, page + 0x9a), row.p12);
	EXPECT_EQ(fake.registers.at(page + 0xce), row.pres);
	EXPECT_EQ(lowFirst(fake, page + 0xcf), row.dres);
	EXPECT_EQ(fake.registers.at(page + 0x1f), 0x73);
	EXPECT_EQ(fake.registers.at(page + 0x27), 0x20);
	EXPECT_EQ(fake.registers.at(page + 0x117), 0x0d);
	EXPECT_EQ(fake.registers.at(page + 0x2c), 0);
}

TEST(Imx322, SetsEveryModeOverI2c)
{
	FakeWiring fake(kI2c);
	EXPECT_EQ(fake.description->modes().size(), 9U);
	EXPECT_EQ(fake.mode.name, "1080p30-12");

	for (const ModeRow &row : kModes) {
		SCOPED_TRACE(row.name);
		fake.start(row.name, 100);

		EXPECT_NEAR(1s / fake.laws().frameDuration(fake.laws().frameRange().min), row.framesPerSecond, 1e-6);
		EXPECT_NEAR(toMicroseconds(fake.mode.lineDuration), row.lineMicroseconds, 0.005);
		EXPECT_EQ(fake.mode.pixelRate, megahertz(row.megapixels));
		EXPECT_GE(fake.laws().frameDuration(fake.laws().frameRange().max), 60s);

		expectSharedRegisters(fake, 0x3000, row);
		EXPECT_EQ(highFirst(fake, 0x0112), row.bits << 8 | row.bits);
		EXPECT_EQ(highFirst(fake, 0x0340), row.vmax);
		EXPECT_EQ(highFirst(fake, 0x0342), row.hmax);
		EXPECT_EQ(highFirst(fake, 0x0008), row.bits == 10 ? 0x3cU : 0xf0U);
		EXPECT_EQ(fake.take().back(), "i2c 1a 01 00 01");
	}
}

TEST(Imx322, SetsEveryModeOverFourWires)
{
	FakeWiring fake(kFourWire);
	for (const ModeRow &row : kModes) {
		SCOPED_TRACE(row.name);
		fake.start(row.name, 100);

		expectSharedRegisters(fake, 0x0200, row);
		EXPECT_EQ(fake.registers.at(0x0212), row.bits == 12 ? 0x82 : 0x80);
		EXPECT_EQ(lowFirst(fake, 0x0203), row.hmax);
		EXPECT_EQ(lowFirst(fake, 0x0205), row.vmax);
		EXPECT_EQ(lowFirst(fake, 0x0208), row.vmax - 100);
		EXPECT_EQ(fake.registers.at(0x0220), row.bits == 10 ? 0x3c : 0xf0);
		EXPECT_EQ(fake.take().back(), "spi 02 00 30");
	}

	EXPECT_EQ(fake.spiFormat.mode, 3U);
	EXPECT_TRUE(fake.spiFormat.lsbFirst);
	EXPECT_EQ(fake.spiFormat.maxRate, megahertz(13.5));
}

TEST(Imx322, PowersUpAndDownInOrder)
{
	FakeWiring fake(kI2c);
	ASSERT_OK(fake.driver().powerUp());

	std::vector<std::string> traffic = fake.take();
	traffic.resize(12);
	EXPECT_THAT(traffic, ElementsAre("pin xclr 0", "pin dvdd 1", "pin ovdd 1", "pin avdd 1", "pin xmaster 0",
					 "clock 37.125", "pin xclr 0", "pin xclr 1", "i2c 1a 30 13 read 1",
					 "i2c 1a 30 1c read 1", "i2c 1a 30 4f read 1", "i2c 1a 30 00 31"));
	EXPECT_LT(fake.when("pin avdd 1") - fake.when("pin dvdd 1"), 200ms);
	EXPECT_GT(fake.when("pin xclr 1") - fake.when("pin xclr 0"), 500ns);

	ASSERT_OK(fake.driver().powerDown());
	EXPECT_THAT(fake.take(), ElementsAre("pin xclr 0", "pin xmaster 0", "clock off", "pin avdd 0",
					     "pin ovdd 0", "pin dvdd 0"));
}

TEST(Imx322, RejectsAnotherChipUnlessToldNotToProbe)
{
	FakeWiring fake(kFourWire);
	fake.replies = { 0x40, 0xff };
	EXPECT_THAT(messageOf(fake.driver().powerUp()), HasSubstr("301Ch reads FFh instead of 50h"));
	EXPECT_THAT(fake.take(), Contains("spi 82 1c 00"));

	FakeWiring trusting(kFourWire + ", options: { probe: false }");
	trusting.replies = { 0xff };
	EXPECT_OK(trusting.driver().powerUp());
}

TEST(Imx322, NamesAnImx323)
{
	FakeWiring fake(kI2c);
	ASSERT_OK(fake.driver().powerUp());
	EXPECT_EQ(fake.driver().identity(), "");

	fake.replies = { 0x40, 0x50, 0x07 };
	ASSERT_OK(fake.driver().powerUp());
	EXPECT_THAT(fake.driver().identity(), HasSubstr("IMX323"));
}

TEST(Imx322, MayLeaveTheTenBitAdjustmentsOutOf720p30)
{
	FakeWiring fake("sensor: imx322, options: { adjust_720p30_10: false }");
	const auto adjustments = [&](const char *mode) {
		fake.start(mode, 100);
		return std::array{ fake.registers.at(0x3021), fake.registers.at(0x307a), fake.registers.at(0x307b) };
	};

	EXPECT_THAT(adjustments("1080p30-10"), ElementsAre(0x80, 0x40, 0x02));
	EXPECT_THAT(adjustments("720p30-10"), ElementsAre(0, 0, 0));
}

TEST(Imx322, TakesBlackFromMaskedRowsOnly)
{
	const auto rows = [](const std::string &options, const char *name) {
		const Raster raster = findMode(*describeCamera("sensor: imx322, options: " + options), name).raster;
		return std::array{ raster.opticalBlack.y, raster.opticalBlack.height, raster.picture.y };
	};

	EXPECT_THAT(rows("{}", "1080p30-12"), ElementsAre(5, 8, 25));
	EXPECT_THAT(rows("{}", "720p30-12"), ElementsAre(5, 6, 17));
	EXPECT_THAT(rows("{ picture_y_720p: 15 }", "720p30-12"), ElementsAre(3, 6, 15));
}

TEST(Imx322, FollowsTheGainList)
{
	FakeWiring fake(kI2c);
	fake.start("", 100);
	const Laws &laws = fake.laws();

	/* The list has every code from 00h at 0 dB to 8Ch at 42 dB, 0.3 dB apart. */
	for (uint32_t code = 0; code <= 0x8c; code++) {
		const GainCode gain = laws.gainCode(std::pow(10, code * 0.3 / 20), Rounding::Nearest);
		fake.frameWith(2 * code, makeSettings(fake.mode, 100, gain.value));
		fake.frameWith(2 * code + 1, makeSettings(fake.mode, 100, gain.value));
		ASSERT_EQ(fake.registers.at(0x301e), code);
	}

	EXPECT_NEAR(gainToDecibels(laws.gain(laws.gainRange().max)), 42.0, 1e-9);
	EXPECT_NEAR(gainToDecibels(laws.gain(laws.maxAnalogueGain())), 24.0, 1e-9);
}

TEST(Imx322, FollowsTheIntegrationTimeExamples)
{
	const struct {
		unsigned int vmax, shs1;
		double lines;
	} rows[] = {
		{ 1125, 1124, 0.7 },
		{ 1125, 1123, 1.7 },
		{ 1125, 1, 1123.7 },
		{ 1125, 0, 1124.7 },
		{ 1126, 0, 1125.7 },
		{ 1127, 0, 1126.7 },
	};

	FakeWiring fake(kI2c);
	for (const auto &row : rows) {
		const Duration exposure = row.lines * fake.mode.lineDuration;
		const ShutterCode shutter = fake.laws().shutterCode(exposure, Rounding::Nearest);
		EXPECT_NEAR(fake.laws().exposure(shutter) / exposure, 1.0, 1e-9);

		fake.start({ shutter, {}, fake.laws().shortestFrame(shutter), {} });
		EXPECT_EQ(highFirst(fake, 0x0340), row.vmax);
		EXPECT_EQ(highFirst(fake, 0x0202), row.shs1);
		EXPECT_EQ(lowFirst(fake, 0x300f), 0U);
	}
}

TEST(Imx322, BuildsLongExposuresFromShortSubFrames)
{
	FakeWiring fake(kI2c);
	const Laws &laws = fake.laws();

	for (Duration frame = 140ms; frame < 130s; frame *= 1.37) {
		for (const double part : { 0.0, 0.3, 0.5, 1.0 }) {
			const ShutterCode shutter = laws.shutterCode(part * frame, Rounding::Nearest);
			const Settings settings =
				laws.constrain({ shutter, {}, laws.frameCode(frame, Rounding::Up), {} });
			fake.start(settings);

			const unsigned int vmax = highFirst(fake, 0x0340), shs1 = highFirst(fake, 0x0202);
			const unsigned int svs = lowFirst(fake, 0x300f), spl = lowFirst(fake, 0x300d);
			const Duration line = fake.mode.lineDuration;

			EXPECT_LT(vmax * line, 134ms);
			EXPECT_LT(shs1, vmax - 7);
			EXPECT_LE(spl, svs);
			EXPECT_NEAR(vmax * (svs + 1) * line / frame, 1.0, 0.0005);
			EXPECT_NEAR(laws.exposure(settings.shutter) / line, vmax * (svs + 1 - spl) - shs1 - 0.3, 1e-6);
			EXPECT_NEAR(laws.exposure(settings.shutter) / line, part * frame / line, 8);
		}
	}
}

TEST(Imx322, WritesOnlyWhatChangedAndHoldsTheGainBack)
{
	FakeWiring fake(kI2c);
	fake.start("", 100);
	EXPECT_EQ(fake.driver().latency(), 2U);

	const Settings next = makeSettings(fake.mode, 101, 0x14);
	fake.frameWith(0, next);
	EXPECT_THAT(fake.take(), ElementsAre("i2c 1a 01 04 01", "i2c 1a 02 03 00", "i2c 1a 01 04 00"));
	EXPECT_GT(fake.when("i2c 1a 01 04 01"), fake.frameTime(0) + 6 * fake.mode.lineDuration);
	fake.frameWith(1, next);
	EXPECT_THAT(fake.take(), ElementsAre("i2c 1a 01 04 01", "i2c 1a 30 1e 14", "i2c 1a 01 04 00"));
	fake.frameWith(2, next);
	EXPECT_THAT(fake.take(), IsEmpty());
}

TEST(Imx322, WritesFourWiresWithinSixLinesOrNotAtAll)
{
	FakeWiring fake(kFourWire + ", options: { missed_windows: 2 }");
	fake.start("", 100);
	EXPECT_EQ(fake.driver().latency(), 1U);

	fake.frameWith(0, makeSettings(fake.mode, 101));
	EXPECT_THAT(fake.take(), ElementsAre("spi 02 08 00"));
	EXPECT_LT(fake.driver().writeWindow().closes, fake.frameTime(0) + 6 * fake.mode.lineDuration);

	/* A board that keeps missing the window gets its settings a frame late instead of never. */
	for (uint32_t frame = 1; frame <= 3; frame++) {
		fake.frame(frame);
		fake.time().sleepFor(1ms);
		ASSERT_OK(fake.driver().write(makeSettings(fake.mode, 102)));
		EXPECT_EQ(fake.take().size(), frame == 3 ? 1U : 0U);
	}

	fake.frame(4);
	fake.frame(5);
	EXPECT_EQ(fake.end(4).value().actual.shutter.value, 101U);
	EXPECT_EQ(fake.end(5).value().actual.shutter.value, 102U);
}

TEST(Imx322, SetsTheOutputOptions)
{
	FakeWiring fake(kFourWire + ", options: { data_edge: rising, justification: right, xhs_clocks: 22, "
				    "xvs_lines: 8, "
				    "black_level_10bit: 0x1ff, sync: slave, flipped_bayer_order: GBRG }");
	fake.start("1080p30-10", 100, 0, { true, true });

	EXPECT_EQ(fake.registers.at(0x022d), 0x4a);
	EXPECT_EQ(lowFirst(fake, 0x0220), 0xa1ffU);
	EXPECT_EQ(fake.registers.at(0x0222), 0x43);
	EXPECT_EQ(fake.registers.at(0x0201), 1);
	EXPECT_TRUE(fake.levels.at("xmaster"));
	EXPECT_EQ(fake.take().back(), "sync 1100x1125");

	EXPECT_EQ(fake.mode.raster.firstDataLine, 0U);
	EXPECT_EQ(fake.mode.flips, (Flips{ false, true }));
	EXPECT_EQ(fake.mode.format.cfa, Cfa::GBRG);
	EXPECT_EQ(fake.laws().blackLevel(fake.laws().defaultOffset()), 511);
	EXPECT_EQ(fake.laws().frameRange().max.value, 1125U);

	FakeWiring plain(kI2c + ", options: { i2c_address: 0x1b }");
	plain.start("1080p30-10", 100, 0, { false, true });
	EXPECT_THAT(plain.take(), Contains("i2c 1b 01 01 02"));
	EXPECT_EQ(plain.mode.raster.firstDataLine, 2U);
}

TEST(Imx322, ReadsAFieldByName)
{
	FakeWiring fake(kI2c);
	const auto fields = fake.description->fields();
	fake.replies = { 0x04, 0x65 };

	const Field &field = *std::ranges::find(fields, "FRM_LENGTH", &Field::name);
	EXPECT_EQ(*fake.description->createPort(fake.wiring)->readField(field), 1125U);
	EXPECT_THAT(fake.take(), ElementsAre("i2c 1a 03 40 read 2"));
}

} /* namespace */

} /* namespace parcam::test */
