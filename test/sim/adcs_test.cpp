/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ADCS-1121 and ADCS-2121 models */

#include "adcs_rig.h"

namespace parcam::sim::test {

namespace {

constexpr Duration kClock = 40ns;
/* For 640 columns at the sample's timing. */
constexpr Duration kRow = (158 + 320 * 9) * kClock;

TEST(Adcs, TheDatasheetsSampleSettings)
{
	AdcsRig rig;
	const Bytes sample{ 0x7f, 0x00, 0x03, 0x00, 0x20, 0x00, 0x00, 0x00, 0x08, 0x00, 0x07, 0x79, 0xa8, 0x04,
			    0, 0, 0, 0, 0x00, 0x02, 0x00, 0x00, 0x4b, 0x00, 0x00, 0x00, 0x0c, 0x04 };
	rig.capture({ 648, 488 }, 8, 2);
	for (size_t i = 0; i < sample.size(); i++)
		rig.write(i + 1, sample[i]);

	const TimePoint run = rig.now();
	const Picture first = rig.next();
	const Picture second = rig.next();

	EXPECT_TRUE(first.truth.valid);
	EXPECT_EQ(first.samples.size(), 648U * 488);
	EXPECT_NEAR((first.start.time - run) / kClock, 512 * 3074 + 324 * 9 - 109, 100);
	EXPECT_NEAR((first.end - first.start.time) / kClock, 488 * 3074, 0.1);
	EXPECT_NEAR((second.start.time - first.start.time) / kClock, 513 * 3074, 0.1);
	EXPECT_NO_VIOLATION(rig);
}

TEST(Adcs, BlankingAndSampleTimeSetTheRate)
{
	AdcsRig rig(kIdealFlat, true);
	rig.write(0x0e, 2 << 6 | 7);
	rig.write(0x19, 30);
	rig.write(0x1a, 12);

	const TimePoint start = rig.first().start.time;
	EXPECT_NEAR((rig.nextStart().time - start) / kClock, 300 * (158 + 176 * 14 + 30), 0.1);
	EXPECT_NO_VIOLATION(rig);
}

TEST(Adcs, GainFromOneToForty)
{
	const double reference = AdcsRig().first().at(0, 0);

	for (auto [code, gain] : { std::pair{ 0x7f, 20.0 }, { 0x80, 2.0 }, { 0xff, 40.0 } }) {
		AdcsRig rig(fmt::format("{}, lux: {}", kIdealFlat, 400 / gain));
		rig.gain(code);
		const Picture frame = rig.first();
		EXPECT_EQ(frame.truth.gain, gain);
		EXPECT_NEAR(frame.mean({ 0, 0, 8, 8 }), reference, 1.0);
	}

	AdcsRig rig;
	rig.write(0x10, 0x80);
	const Picture frame = rig.first();
	EXPECT_NEAR(frame.at(1, 0), 2 * reference, 1.0);
	EXPECT_EQ(frame.at(1, 1), reference);
}

TEST(Adcs, SubRowExposure)
{
	/* Smaller is longer, and no whole row is needed. */
	for (const auto &[rows, value, clocks] :
	     { std::tuple{ 1, 77, 3038 }, { 1, 70, 3038 + 251 }, { 1, 0, 3038 + 2771 }, { 0, 76, 35 } }) {
		AdcsRig rig;
		rig.expose(rows);
		rig.write(0x15, value);
		EXPECT_NEAR(rig.first().truth.exposure / kClock, clocks, 1e-3);
		EXPECT_NO_VIOLATION(rig);
	}

	/* Linux's zc3xx writes 4Eh for whole rows of 648 columns. */
	AdcsRig rig;
	rig.window({ 28, 0, 648, 488 });
	rig.write(0x15, 0x4e);
	EXPECT_NEAR(rig.first().truth.exposure / kClock, 100 * 3074, 1e-3);
	EXPECT_NO_VIOLATION(rig);
}

void expectSubsampling(const std::string &way, unsigned int (*place)(unsigned int))
{
	const Picture whole = AdcsRig("ideal: true").first();

	AdcsRig rig("ideal: true, subsampling: " + way);
	rig.window({ 32 + 100, 4 + 40, 400, 200 });
	rig.write(0x1b, 0x3c);
	rig.wholeRows(200);
	/* 200 columns are read, and a row is that much shorter. */
	rig.simulator->setLight({ .lux = 400.0 * (158 + 320 * 9) / (158 + 100 * 9) });
	rig.capture({ 200, 100 }, 10);

	const Picture part = rig.first();
	for (unsigned int i = 0; i < 200 * 100; i++)
		ASSERT_NEAR(part.at(i % 200, i / 200), whole.at(100 + place(i % 200), 40 + place(i / 200)), 1);

	rig.write(0x1c, 0);
	rig.window({ 32, 4, 4, 4 });
	rig.write(0x1b, 0x0c);
	rig.capture({ 4, 4 }, 10);
	EXPECT_EQ(rig.first().samples.size(), 16U);
	EXPECT_NO_VIOLATION(rig);
}

TEST(Adcs, WindowsAndSubsamplingPickFromTheSamePicture)
{
	expectSubsampling("single", [](unsigned int i) { return 2 * i; });
	expectSubsampling("pairs", [](unsigned int i) { return 2 * i - i % 2; });
}

TEST(Adcs, OnlyTheDatasheetsPadsAreKnownToGiveStrobes)
{
	AdcsRig rig(kIdealFlat + ", needs_strobes: true");
	rig.write(0x03, 0x03);
	rig.first();
	EXPECT_NO_VIOLATION(rig);

	rig.write(0x03, 0x63);
	rig.next();
	EXPECT_VIOLATION(rig, "PCTRL 63h");
}

TEST(Adcs, WritesWhileRunningLatchAtTheNextFrame)
{
	AdcsRig rig;
	rig.run();
	rig.nextStart();
	rig.gain(0x80);
	rig.expose(50);

	EXPECT_EQ(rig.next().truth.gain, 1.0);
	const FrameTruth second = rig.next().truth;
	EXPECT_EQ(second.gain, 2.0);
	EXPECT_NEAR(second.exposure / kRow, 100, 1e-6);
	EXPECT_NEAR(rig.next().truth.exposure / kRow, 50, 1e-6);
}

TEST(Adcs, AWindowThatMovesWhileRunningSpoilsAFrame)
{
	AdcsRig rig(kIdealFlat, true);
	rig.run();
	rig.nextStart();
	rig.window({ 24, 12, 352, 288 });

	EXPECT_TRUE(rig.next().truth.valid);
	EXPECT_FALSE(rig.next().truth.valid);
	EXPECT_TRUE(rig.next().truth.valid);
}

TEST(Adcs, SingleFrames)
{
	AdcsRig rig;
	rig.write(0x1b, 0x04);

	for (uint32_t sequence : { 0, 1 }) {
		EXPECT_EQ(rig.first().start.sequence, sequence);
		EXPECT_TRUE(rig.next().samples.empty());
		rig.write(0x1c, 0);
	}

	EXPECT_NO_VIOLATION(rig);
}

TEST(Adcs, ClearingRunCutsTheFrameUnlessConfigSaysToFinishIt)
{
	for (bool finish : { true, false }) {
		AdcsRig rig;
		rig.write(0x1b, finish ? 0x0c : 0x08);
		rig.run();
		rig.nextStart();
		rig.sleep(100 * kRow);
		rig.write(0x1c, 0);

		const Picture frame = rig.next();
		EXPECT_EQ(frame.samples.size(), 640U * (finish ? 480 : 100));
		EXPECT_EQ(frame.truth.valid, finish);
		EXPECT_TRUE(rig.next().samples.empty());
	}
}

TEST(Adcs, RegistersReadBackUntilAReset)
{
	AdcsRig rig;
	const auto rowExpL = [&] {
		Bytes reply(1);
		EXPECT_OK(rig.wiring().i2c->read({ 0x55 }, Bytes{ 0x13 << 1 | 1 }, reply));
		return reply[0];
	};

	EXPECT_EQ(rowExpL(), 100);
	rig.write(0x1c, 0x01);
	rig.write(0x1c, 0x00);
	EXPECT_EQ(rowExpL(), 0);
	EXPECT_NO_VIOLATION(rig);
}

TEST(AdcsRules, Messages)
{
	const std::pair<Bytes, const char *> messages[] = {
		{ { 0x1d << 1, 0 }, "reserved register 1Dh" },
		{ { 0x13 << 1, 1, 2 }, "does not increment" },
		{ { 0x13 << 1 | 1, 1 }, "read bit set" },
		{ { 0x00, 1 }, "IDENT" },
		{ { 0x1c << 1, 0x06 }, "none of reset, sleep and run" },
		{ { 0x1c << 1, 0x02 }, "pass through 0 from 02h to 04h" },
		{ { 0x0d << 1, 0xa8 }, "no window of the 384x304 array" },
		{ { 0x0c << 1, 0x00 }, "no window" },
		{ { 0x0e << 1, 0x03 }, "PSMP 3" },
		{ { 0x09 << 1, 10 }, "asks for 10 bits" },
		{ { 0x15 << 1, 42 }, "SROWEXP 42" },
		{ { 0x13 << 1, 0 }, "minimum of 0.5 us" },
	};

	for (const auto &[bytes, text] : messages) {
		AdcsRig rig(kIdealFlat, true);
		ASSERT_OK(rig.wiring().i2c->write({ 0x55 }, bytes));
		rig.run();
		EXPECT_VIOLATION(rig, text);
	}
}

TEST(AdcsRules, Restarts)
{
	AdcsRig rig(kIdealFlat, true);
	rig.run();
	rig.nextStart();
	rig.write(0x1b, 0x04);
	EXPECT_VIOLATION(rig, "continuous bit was cleared in mid-frame");

	rig.write(0x1c, 0x00);
	rig.write(0x1c, 0x04);
	EXPECT_VIOLATION(rig, "ERROR bit 0 must be cleared");
}

TEST(AdcsRules, PinsAndClock)
{
	AdcsRig rig(kIdealFlat, true);
	Bytes reply(1);

	ASSERT_OK(rig.wiring().i2c->read({ 0x55 }, Bytes{ 0x00 }, reply));
	EXPECT_VIOLATION(rig, "bit 0 set");

	rig.pin("ntristate", false);
	EXPECT_TRUE(rig.first().samples.empty());
	EXPECT_VIOLATION(rig, "nTRISTATE");

	rig.pulse("nrst", false);
	EXPECT_VIOLATION(rig, "40 cycles");
	EXPECT_FALSE(rig.wiring().i2c->write({ 0x55 }, reply));
	EXPECT_VIOLATION(rig, "finished hard reset");

	rig.pin("imode1", true);
	EXPECT_FALSE(rig.wiring().i2c->write({ 0x55 }, reply));
	EXPECT_VIOLATION(rig, "UART");

	rig.clock(33);
	EXPECT_VIOLATION(rig, "above the limit of 32 MHz");
}

} /* namespace */

} /* namespace parcam::sim::test */
