/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322 model against its datasheet's tables */

#include <set>

#include "imx322_rig.h"

namespace parcam::sim::test {

namespace {

/* 1H of 720p30. */
constexpr Duration kLine = 1650 * megahertz(37.125).period();

double exposedLines(const Picture &picture)
{
	return picture.truth.exposure / kLine;
}

TEST(Imx322, EveryDriveModeStreamsOverEitherInterface)
{
	const Imx322Mode modes[] = {
		{ 1080, 10, 15, 0x898, 1, true, 0x44c, 0x44c, 0x16, 0x082 },
		{ 1080, 10, 25, 0x528, 0, true, 0x294, 0x44c, 0x16, 0x082 },
		{ 1080, 10, 30, 0x44c, 0, true, 0x226, 0x44c, 0x16, 0x082 },
		{ 1080, 12, 15, 0x898, 1, false, 0x226, 0x44c, 0x16, 0x082 },
		{ 1080, 12, 25, 0x528, 0, false, 0x226, 0x294, 0x16, 0x082 },
		k1080p30,
		{ 720, 10, 30, 0x672, 1, true, 0x226, 0x44c, 0x00, 0x000 },
		k720p60,
		k720p30,
	};

	for (const Imx322Mode &mode : modes) {
		for (bool fourWire : { false, true }) {
			Imx322Rig rig(kIdealFlat + ", lux: 1e5", fourWire);
			rig.stream(mode);
			const Picture frame = rig.payload();
			const unsigned int blackRows = mode.height == 720 ? 6 : 8;

			ASSERT_EQ(frame.samples.size(), mode.height == 720 ? 1360U * 743 : 2000U * 1118);
			EXPECT_TRUE(frame.truth.valid);
			EXPECT_EQ(frame.mean({ 0, 5, frame.width - 24, blackRows }), mode.bits == 12 ? 240 : 60);
			/* Every effective row sees light, the ignored ones too. */
			EXPECT_EQ(frame.at(100, 5 + blackRows), mode.bits == 12 ? 0xffeU : 0x3feU);
			EXPECT_EQ(frame.at(15, 100), frame.truth.blackLevel);
			EXPECT_EQ(frame.at(16, 100), mode.bits == 12 ? 0xffeU : 0x3feU);
			EXPECT_NEAR(1s / (rig.nextStart().time - frame.start.time), mode.rate, 1e-4);
			EXPECT_NO_VIOLATION(rig);
		}
	}
}

TEST(Imx322, BlankLinesHaveTheirOwnCodesAndLatencyVaries)
{
	Imx322Rig rig;
	rig.stream(k1080p30);
	const Picture raster = rig.next();
	std::set<unsigned int> latencies;

	for (unsigned int y = 0; y < 1125; y++) {
		/* The first clocks may still hold the end of the line before. */
		unsigned int x = 8;
		while (raster.at(x, y) != 0xfff)
			x++;
		latencies.insert(x);

		const bool blank = y < 6 || y == 1124;
		EXPECT_EQ(raster.at(x + 3, y), blank ? 0xab0U : 0x800U);
		if (y < 1124) {
			EXPECT_EQ(raster.at(x + 2007, y), blank ? 0xb60U : 0x9d0U);
		}
	}

	EXPECT_GT(latencies.size(), 150U);
	EXPECT_EQ(*latencies.rbegin(), 200U);
}

TEST(Imx322, BitselMovesTenBitsToTheLowestLines)
{
	Imx322Rig rig;
	rig.configure(k720p60);
	rig.write(0x302d, { 0x48 });
	rig.capture(k720p60.raster(), 10, 0);
	rig.leaveStandby();
	EXPECT_EQ(rig.payload().at(0, 5), 60U);
}

TEST(Imx322, SensitivityUnderStandardImagingConditionOne)
{
	/* The grey reflects 18.1%, and is to have 706 cd/m2. */
	Imx322Rig rig(kIdealFlat + ", aperture: 5.6, temperature: 3200, lux: 12243");
	rig.stream();
	EXPECT_NEAR(Imx322Rig::signal(rig.payload()), 2293, 3);
}

/* The datasheet's ratios are through Sony's own IR cut. A camera maker measured these through a lens. */
TEST(Imx322, WhitesAreThoseOfARealCamera)
{
	/* Light A, TL84, D50 and D65. Only the first is a black body, as the model's lights are. */
	for (const auto &[kelvin, red, blue] :
	     { std::tuple(2856, 0.93, 0.31), { 4000, 0.65, 0.39 }, { 5003, 0.55, 0.49 }, { 6504, 0.53, 0.60 } }) {
		Imx322Rig rig(kIdealFlat + fmt::format(", aperture: 5.6, temperature: {}, lux: 12243", kelvin));
		rig.stream();
		const Picture frame = rig.payload();
		const double green = Imx322Rig::signal(frame);

		EXPECT_NEAR((frame.at(48, 17) - 240) / green, red, 0.07 * red) << kelvin;
		EXPECT_NEAR((frame.at(49, 18) - 240) / green, blue, 0.07 * blue) << kelvin;
	}
}

TEST(Imx322, GainTable)
{
	Imx322Rig rig;
	rig.stream();
	const double reference = Imx322Rig::signal(rig.payload());

	for (auto [code, decibels] : { std::pair<uint8_t, double>{ 0x01, 0.3 },
				       { 0x14, 6.0 },
				       { 0x50, 24.0 },
				       { 0x64, 30.0 },
				       { 0x8c, 42.0 } }) {
		rig.simulator->setLight({ .lux = 400.0 / decibelsToGain(decibels) });
		rig.write(0x301e, { code });
		rig.next();

		const Picture frame = rig.payload();
		EXPECT_NEAR(Imx322Rig::signal(frame), reference, 1.0);
		EXPECT_NEAR(gainToDecibels(frame.truth.gain), decibels, 1e-9);
	}
}

TEST(Imx322, ShutterTable)
{
	struct Row {
		unsigned int vmax;
		uint8_t svs;
		uint8_t spl;
		unsigned int shs;
		double lines;
	};
	const Row rows[] = {
		{ 1125, 0, 0, 1124, 0.7 },
		{ 1125, 0, 0, 0, 1124.7 },
		{ 1127, 0, 0, 0, 1126.7 },
		{ 1250, 1, 0, 100, 2399.7 },
		{ 1125, 9, 1, 0, 10124.7 },
		{ 1125, 9, 2, 0, 8999.7 },
		{ 1125, 1, 2, 0, 2249.7 },
	};

	Imx322Rig reference;
	reference.stream();
	const double signal = Imx322Rig::signal(reference.payload());

	for (const Row &row : rows) {
		Imx322Rig rig(fmt::format("{}, lux: {}", kIdealFlat, 400 * 749.7 / row.lines));
		rig.configure();
		rig.setFrameLength(row.vmax);
		rig.write(0x300d, { row.spl, 0, row.svs, 0 });
		rig.setShutter(row.shs);
		rig.leaveStandby();

		const Picture first = rig.next();
		const Picture frame = rig.payload();
		EXPECT_EQ(frame.start.sequence, row.svs + 1U);
		EXPECT_NEAR(exposedLines(frame), row.lines, 1e-6);
		EXPECT_NEAR(Imx322Rig::signal(frame), signal, 1.0);
		EXPECT_NEAR((frame.start.time - first.start.time) / kLine, row.vmax * (row.svs + 1), 0.01);
		EXPECT_NO_VIOLATION(rig);
	}
}

TEST(Imx322, GainShowsOneFrameBeforeTheShutter)
{
	Imx322Rig rig(kIdealFlat, true);
	rig.stream();
	rig.nextStart();
	rig.write(0x301e, { 20 });
	rig.setShutter(650);

	const Picture first = rig.next();
	EXPECT_NEAR(first.truth.gain, 2.0, 0.01);
	EXPECT_NEAR(exposedLines(first), 749.7, 1e-6);
	EXPECT_NEAR(exposedLines(rig.next()), 99.7, 1e-6);
	EXPECT_NO_VIOLATION(rig);
}

TEST(Imx322, AWriteAfterTheLatchWaitsAFrame)
{
	Imx322Rig rig;
	rig.stream();
	rig.nextStart();
	rig.sleep(6 * kLine);
	rig.write(0x301e, { 20 });

	EXPECT_EQ(rig.next().truth.gain, 1.0);
	EXPECT_NEAR(rig.next().truth.gain, 2.0, 0.01);
	EXPECT_NO_VIOLATION(rig);
}

TEST(Imx322, AnI2cWriteJustAfterXvsCouldBelongToEitherFrame)
{
	Imx322Rig rig;
	rig.stream();
	rig.nextStart();
	rig.write(0x301e, { 20 });
	rig.next();
	EXPECT_VIOLATION(rig, "end writes before XVS");
}

TEST(Imx322, RegHoldHoldsWhatFollowsIt)
{
	Imx322Rig rig;
	rig.stream();
	rig.write(0x0104, { 1 });
	rig.write(0x301e, { 20 });
	EXPECT_EQ(rig.skip(2).truth.gain, 1.0);

	rig.write(0x0104, { 0 });
	EXPECT_NEAR(rig.next().truth.gain, 2.0, 0.01);
}

TEST(Imx322, BlackLevelChangesInMidFrame)
{
	Imx322Rig rig;
	rig.stream();
	rig.sleep(300 * kLine);
	rig.write(0x0008, { 0x01, 0xff });

	const Picture frame = rig.payload();
	EXPECT_EQ(frame.at(0, 290), 240U);
	EXPECT_EQ(frame.at(0, 310), 0x1ffU);
	EXPECT_EQ(rig.next().truth.blackLevel, 0x1ff);
}

TEST(Imx322, ShutterBreakReadsOutAnInvalidFrameAtTheNextXvs)
{
	/* Well before the fourth XVS, and within its communication period. */
	for (double line : { 2000.0, 2250.0 }) {
		Imx322Rig rig;
		rig.configure();
		rig.write(0x300f, { 99 });
		rig.leaveStandby();
		const TimePoint first = rig.next().start.time;

		rig.wiring().time->sleepUntil(first + line * kLine);
		rig.write(0x300f, { 0 });
		rig.write(0x3012, { 0x83 });

		const Picture broken = rig.next();
		EXPECT_FALSE(broken.truth.valid);
		EXPECT_NEAR((broken.start.time - first) / kLine, 2250, 0.01);

		rig.write(0x3012, { 0x82 });
		const Picture after = rig.next();
		EXPECT_TRUE(after.truth.valid);
		EXPECT_NEAR(exposedLines(after), 749.7, 1e-6);
		EXPECT_NO_VIOLATION(rig);
	}
}

TEST(Imx322, AFlipSpoilsOneFrameAndKeepsTheColourOrder)
{
	Imx322Rig rig("ideal: true, lux: 50");
	rig.stream();
	const Picture upright = rig.payload();

	rig.write(0x0101, { 0x02 });
	const Picture spoilt = rig.payload();
	const Picture flipped = rig.payload();

	EXPECT_FALSE(spoilt.truth.valid);
	EXPECT_GT(spoilt.mean({ 48, 17, 1280, 720 }), 2000);
	EXPECT_TRUE(flipped.truth.valid && flipped.truth.flips.vertical);
	for (unsigned int y = 1; y < 720; y++)
		ASSERT_EQ(flipped.at(300, 17 + y), upright.at(300, 17 + 720 - y));
}

TEST(Imx322, AModeChangeSpoilsOneFrame)
{
	Imx322Rig rig;
	rig.stream();
	rig.sleep(1ms);
	rig.write(0x0104, { 1 });
	rig.setMode(k1080p30);
	rig.write(0x0104, { 0 });

	EXPECT_FALSE(rig.skip(1).truth.valid);
	EXPECT_TRUE(rig.next().truth.valid);
	EXPECT_NO_VIOLATION(rig);
}

TEST(Imx322, StandbyWaitsForTheEndOfTheFrame)
{
	Imx322Rig rig;
	rig.stream();
	rig.write(0x0100, { 0 });
	EXPECT_EQ(rig.next().samples.size(), 1650U * 750);
	EXPECT_TRUE(rig.next().samples.empty());

	rig.leaveStandby();
	EXPECT_FALSE(rig.next().truth.valid);
	EXPECT_TRUE(rig.next().truth.valid);
}

TEST(Imx322, ASlaveFollowsTheBoardsPulses)
{
	Imx322Rig rig;
	rig.configure();
	rig.pin("xmaster", true);
	rig.setShutter(100);
	rig.leaveStandby();
	EXPECT_TRUE(rig.next().samples.empty());

	rig.sync(1650, 2000);
	const Picture first = rig.next();
	const Picture second = rig.next();
	EXPECT_NEAR((second.start.time - first.start.time) / kLine, 2000, 0.01);
	EXPECT_NEAR(exposedLines(second), 1899.7, 1e-6);
	EXPECT_TRUE(second.truth.valid);
	EXPECT_NO_VIOLATION(rig);
}

TEST(Imx322, RegistersReadBackOverI2c)
{
	Imx322Rig rig;
	rig.powerOn();
	Bytes reply(3);

	ASSERT_OK(rig.wiring().i2c->read({ 0x1a }, Bytes{ 0x03, 0x40 }, reply));
	EXPECT_EQ(reply, (Bytes{ 0x04, 0xe2, 0x04 }));
	ASSERT_OK(rig.wiring().i2c->read({ 0x1a }, {}, std::span(reply).first(1)));
	EXPECT_EQ(reply[0], 0x4c);

	EXPECT_FALSE(rig.wiring().i2c->write({ 0x1b }, reply));
	EXPECT_NO_VIOLATION(rig);
}

TEST(Imx322, RegistersReadBackOverFourWires)
{
	Imx322Rig rig(kIdealFlat, true);
	rig.configure();
	bus::Spi &spi = *rig.wiring().spi;
	Bytes reply(4);

	ASSERT_OK(spi.transfer(Bytes{ 0x02, 0x1e, 0x21, 0x73 }, reply));
	EXPECT_EQ(reply, (Bytes{ 0, 0, 0x00, 0x73 }));
	ASSERT_OK(spi.transfer(Bytes{ 0x82, 0x1e, 0xff, 0xff }, reply));
	EXPECT_EQ(reply, (Bytes{ 0, 0, 0x21, 0x73 }));

	/* The same, with the bits reversed in software. */
	ASSERT_OK(spi.configure({ 3, false, megahertz(1) }));
	ASSERT_OK(spi.transfer(Bytes{ 0x41, 0x78, 0, 0 }, reply));
	EXPECT_EQ(reply, (Bytes{ 0, 0, 0x84, 0xce }));
	EXPECT_NO_VIOLATION(rig);
}

} /* namespace */

} /* namespace parcam::sim::test */
