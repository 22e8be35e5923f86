/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Small frames from the sensor's pins to the receiver's, with faults on the way */

#include "src/capture/fpga/diagnosis.h"

#include "small_sensors.h"
#include "support/matchers.h"

namespace parcam::hdl {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

/* A small sensor on the FPGA, and parcam's driver on its bus. */
class Table
{
public:
	explicit Table(SmallSensor small, Design::Form form = Design::Form::Source, Frequency clock = Fpga::kUsualClock)
		: kind(std::move(small)), fpga(form, clock), device({}, fpga, fpga),
		  plan(*fpga::makePlan({}, kind.format)), window{ plan.taken.width + 3, plan.taken.height + 1 }
	{
	}

	void start()
	{
		EXPECT_OK(device.configure(plan, window));
		EXPECT_OK(device.enable());
		if (!sensor)
			sensor = fpga.attach(kind.make());
		if (kind.shape) {
			EXPECT_OK(device.startPulses(*kind.shape, kind.timing));
		}
	}

	void send(size_t first, size_t end)
	{
		for (size_t frame = first; frame < end; frame++)
			sensor->send(kind.sent(frame));
	}

	/* Once the sensor has sent all that it has. */
	std::vector<Lines> received()
	{
		EXPECT_TRUE(fpga.play());
		fpga.sleepFor(2us);
		fpga.drain(kind.period);

		std::vector<Lines> frames;
		for (ReceivedFrame &frame : std::exchange(fpga.receiver().frames(), {}))
			frames.push_back(std::move(frame.lines));
		return frames;
	}

	Lines whole(size_t frame) const { return padded(kind.taken(frame), window); }
	Lines top(size_t frame, unsigned int lines) const { return padded(whole(frame), { window.width, lines }); }
	fpga::Readings readings() { return *device.read(); }
	std::string complaint() { return test::messageOf(fpga::diagnose(plan, readings())); }

	SmallSensor kind;
	Fpga fpga;
	fpga::Device device;
	fpga::WindowPlan plan;
	Sensor *sensor = nullptr;
	/* As a receiver that rounds up would have it. */
	Size window;
};

void expectThreeWholeFrames(Table &table)
{
	table.start();
	table.send(0, 3);
	EXPECT_THAT(table.received(), ElementsAre(table.whole(0), table.whole(1), table.whole(2)));
	EXPECT_THAT(table.fpga.takeViolations(), IsEmpty());

	const fpga::Readings readings = table.readings();
	EXPECT_FALSE(readings.overflow || readings.overrun || readings.damage);
	EXPECT_EQ((Size{ readings.lineSamples, readings.frameLines }), table.kind.counts);
	EXPECT_EQ(readings.wholeFrames, 3U);
	EXPECT_EQ(table.complaint(), "");
}

class EachSensor : public testing::TestWithParam<SmallSensor>
{
};

TEST_P(EachSensor, GivesExactlyTheWindow)
{
	Table table(GetParam());
	expectThreeWholeFrames(table);

	EXPECT_NEAR(table.readings().framePeriod / table.kind.period, 1.0, 0.001);
	EXPECT_LT(table.fpga.receiver().longestPeriod(), picoseconds(2 * table.plan.output.pixelRate.period()));
}

TEST_P(EachSensor, GivesExactlyTheWindowInTheNetlist)
{
	Table table(GetParam(), Design::Form::Netlist);
	expectThreeWholeFrames(table);
}

TEST_P(EachSensor, CrossesToAnyOscillator)
{
	/* The first is so near DCK that their phase drifts slowly through every value. */
	for (const double clock : { 74.63, 76.8, 78.91, 80.0 }) {
		SCOPED_TRACE(clock);
		Table table(GetParam(), Design::Form::Source, megahertz(clock));
		expectThreeWholeFrames(table);
	}
}

/* Whatever is cut off, the receiver gets no frame of the window's size that is not right. */
void expectWholeFramesOrShortOnes(Table &table, size_t count)
{
	std::vector<Lines> sent;
	for (size_t frame = 0; frame < count; frame++)
		sent.push_back(table.whole(frame));

	const std::vector<Lines> frames = table.received();
	for (const Lines &frame : frames) {
		if (frame.size() >= table.window.height && frame.back().size() == table.window.width) {
			EXPECT_THAT(sent, testing::Contains(frame));
		}
	}

	ASSERT_THAT(frames, testing::Not(IsEmpty()));
	EXPECT_EQ(frames.back(), sent.back());
}

TEST_P(EachSensor, ComesBackFromAResetAtAnyPointOfAFrame)
{
	constexpr int kPoints = 11;

	for (int point = 0; point < kPoints; point++) {
		SCOPED_TRACE(point);
		Table table(GetParam());
		table.start();

		/* The sensor goes on while the logic is programmed again, which takes under a millisecond. */
		const size_t count = 5 + 1ms / table.kind.period;
		table.send(0, count);
		table.fpga.sleepFor(table.kind.period * (1.0 + 1.0 * point / kPoints));
		table.fpga.pulseReset();

		const Pins &pins = table.fpga.pins();
		EXPECT_FALSE(pins.receiver.line || pins.receiver.frame || pins.sync.line || pins.sync.frame);
		EXPECT_EQ(table.readings().wholeFrames, 0U);

		table.start();
		expectWholeFramesOrShortOnes(table, count);
	}
}

TEST_P(EachSensor, PassesNoPartOfAFrameAsWholeWhenEnabledWithinIt)
{
	constexpr int kPoints = 23;

	for (int point = 0; point < kPoints; point++) {
		SCOPED_TRACE(point);
		Table table(GetParam());
		table.start();
		ASSERT_OK(table.device.disable());

		table.send(0, 5);
		table.fpga.sleepFor(table.kind.period * point / kPoints);
		ASSERT_OK(table.device.enable());
		expectWholeFramesOrShortOnes(table, 5);
		EXPECT_THAT(table.fpga.takeViolations(), IsEmpty());
	}
}

TEST_P(EachSensor, IsMissedByNameWhenSilent)
{
	Table table(GetParam());
	table.start();
	table.fpga.attach(nullptr);
	table.fpga.sleepFor(1ms);
	EXPECT_THAT(table.complaint(), HasSubstr("sensor_clk"));
}

INSTANTIATE_TEST_SUITE_P(Small, EachSensor,
			 testing::Values(smallImx322(), smallImx322({ .dckPerInck = 2 }), smallSharp(), smallAgilent(),
					 smallVvl1070(), smallVvl1070(true)),
			 [](const auto &test) { return test.param.name; });

TEST(PixelClock, HasEveryDivider)
{
	for (const unsigned int divider : { 1, 2, 4, 8, 16 }) {
		for (const Design::Form form : { Design::Form::Source, Design::Form::Netlist }) {
			Table table(smallAgilent(), form);
			table.plan.divider = divider;
			table.start();
			table.send(0, 1);
			ASSERT_TRUE(table.fpga.play());
			table.fpga.drain(1ms);

			const ReceivedFrame &frame = table.fpga.receiver().frames().at(0);
			EXPECT_EQ(frame.lines, table.whole(0));
			EXPECT_NEAR(frame.pixelPeriod, picoseconds(divider * Fpga::kUsualClock.period()), divider);
			EXPECT_THAT(table.fpga.takeViolations(), IsEmpty());
		}
	}
}

TEST(Codes, AreFoundAtEachExtremeOfDckAndXvs)
{
	for (const double duty : { 0.4, 0.6 }) {
		for (const int skew : { -1, 0, 1 }) {
			SCOPED_TRACE(fmt::format("duty {}, skew {}", duty, skew));
			Table table(smallImx322({ .duty = duty, .xvsSkew = skew }));
			expectThreeWholeFrames(table);
			EXPECT_EQ(table.readings().leadLines, kBlankLines);
		}
	}
}

TEST(Codes, KeepSubFramesFromTheReceiver)
{
	Table table(smallImx322());
	table.start();
	for (size_t frame = 0; frame < 5; frame++)
		table.sensor->send(codedFrame(frame, frame % 4));

	EXPECT_THAT(table.received(), ElementsAre(table.whole(0), table.whole(4)));
	EXPECT_FALSE(table.readings().damage);
}

TEST(Codes, ThatAreDamagedCutTheFrameShortAndSpareTheNext)
{
	struct Damage {
		size_t line;
		/* From the start of SAV. */
		size_t word;
		uint16_t value;
		unsigned int linesLeft;
	};

	const Damage damages[] = {
		{ kBlankLines + 2, 0, 0xffe, 2 },
		{ kBlankLines + 2, 2, 0x010, 2 },
		{ kBlankLines + 3, 3, 0xab0, 3 },
		{ kBlankLines + 1, 50, 0xfff, 1 },
		/* Either leaves the picture's top unknown. */
		{ kBlankLines, 1, 0x100, 0 },
		{ kBlankLines - 1, 0, 0x000, 0 },
	};

	for (const auto &[line, word, value, linesLeft] : damages) {
		SCOPED_TRACE(fmt::format("line {}, word {}", line, word));
		Table table(smallImx322());
		table.start();

		Lines frame = codedFrame(0);
		frame[line][savAt(line) + word] = value;
		table.sensor->send(frame);
		table.send(1, 2);

		EXPECT_THAT(table.received(), ElementsAre(table.top(0, linesLeft), table.whole(1)));
		EXPECT_TRUE(table.readings().damage);
		EXPECT_THAT(table.fpga.takeViolations(), IsEmpty());
	}
}

TEST(Codes, OnOtherDataLinesAreNamed)
{
	Table table(smallImx322());
	table.plan.codeLines = fpga::CodeLines::LowerTen;
	table.start();
	table.send(0, 3);

	EXPECT_THAT(table.received(), IsEmpty());
	EXPECT_THAT(table.complaint(), HasSubstr("options.justification"));
}

/* The doctor asks for this, to see the blank lines. */
TEST(Codes, PassAsSamplesInAPlainRaster)
{
	SmallSensor kind = smallImx322();
	kind.format.raster.framing = Framing::Plain;
	kind.format.raster.size.width = 280;
	kind.taken = [](size_t frame) {
		Lines lines;
		for (const Lines all = codedFrame(frame); const Line &line : std::span(all).subspan(1, 10))
			lines.emplace_back(line.begin() + 6, line.begin() + 286);
		return lines;
	};

	Table table(kind);
	expectThreeWholeFrames(table);
}

TEST(Window, MayRunAcrossHdAndVd)
{
	SmallSensor kind = smallSharp();
	kind.format.windowClock = 150;
	kind.format.raster.pulseLines = 3;

	/* The test's sensor starts each line afresh, so the window's clocks 0 and 1 of the next are not compared. */
	const auto expected = [](size_t y, size_t x) {
		const size_t line = 3 + y + (150 + x) / 200;
		return pixel(line / 8, line % 8, (150 + x) % 200);
	};

	Table table(kind);
	table.start();
	table.send(0, 2);
	const Lines frame = table.received().at(0);

	for (size_t y = 0; y < 7; y++) {
		for (size_t x = 0; x < 121; x++) {
			/* Nor does it know that a line is the first until VD rises. */
			if (x < 50 || x >= (y == 4 ? 60 : 52)) {
				ASSERT_EQ(frame.at(y).at(x), expected(y, x)) << x << ", " << y;
			}
		}
	}
}

TEST(Strobes, ThatAreLostOrAddedCutTheFrameShort)
{
	for (const int change : { -1, 1 }) {
		Table table(smallAgilent());
		table.start();

		Lines frame = table.kind.sent(0);
		frame[3].resize(frame[3].size() + change);
		table.sensor->send(frame);
		table.send(1, 2);

		EXPECT_THAT(table.received(), ElementsAre(table.top(0, change < 0 ? 3 : 4), table.whole(1)));
		EXPECT_TRUE(table.readings().damage);
	}
}

TEST(Strobes, BeginAFrameAfterAPause)
{
	Table table(smallAgilent());
	table.start();

	/* The sensor is stopped after three rows, and sends no nFRAME. */
	Lines frame = table.kind.sent(0);
	frame.resize(3);
	frame.resize(6);
	table.sensor->send(frame);
	table.send(1, 2);

	EXPECT_THAT(table.received(), ElementsAre(table.top(0, 3), table.whole(1)));
}

TEST(Stream, ThatIsShortDoesNotShiftTheNextFrame)
{
	Table table(smallVvl1070());
	table.start();

	Lines frame = table.kind.sent(0);
	frame.back().pop_back();
	table.sensor->send(frame);
	table.send(1, 2);

	EXPECT_THAT(table.received(), ElementsAre(table.top(0, 2), table.whole(1)));
	EXPECT_TRUE(table.readings().damage);
	EXPECT_THAT(table.complaint(), HasSubstr("a frame has 34 samples, not 35"));
}

TEST(Overflow, CutsFramesShortAndIsFlaggedUntilCleared)
{
	constexpr size_t kFrames = 20;

	/* Lines leave at a tenth of the rate at which they come. */
	Table table(smallImx322());
	table.plan.divider = 16;
	table.start();
	table.send(0, kFrames);
	ASSERT_TRUE(table.fpga.play());
	table.fpga.sleepFor(5ms);
	table.send(kFrames, kFrames + 1);
	table.fpga.sleepFor(1ms);

	const std::vector<Lines> frames = table.received();
	size_t number = 0;
	size_t whole = 0;
	for (const Lines &frame : frames) {
		while (number <= kFrames && frame != table.top(number, frame.size()))
			number++;
		ASSERT_LE(number++, kFrames) << "a frame is not the top of any that was sent, in order";
		whole += frame.size() == table.window.height;
	}

	EXPECT_LT(whole, frames.size());
	EXPECT_EQ(frames.back(), table.whole(kFrames));
	EXPECT_EQ(table.readings().wholeFrames, whole);
	EXPECT_THAT(table.fpga.takeViolations(), IsEmpty());

	EXPECT_THAT(table.complaint(), HasSubstr("overflowed"));
	ASSERT_OK(table.fpga.write({ 0x2c }, std::array<uint8_t, 2>{ 0x03, 0x01 }));
	EXPECT_FALSE(table.readings().overflow);
}

TEST(Overrun, OfASlowOscillatorIsFlaggedAndPassesNoWholeFrame)
{
	Table table(smallImx322(), Design::Form::Source, megahertz(50));
	table.start();
	table.send(0, 3);

	for (const Lines &frame : table.received())
		EXPECT_LT(frame.size(), table.window.height);
	EXPECT_THAT(table.complaint(), HasSubstr("faster than the logic's clock"));
}

} /* namespace */
} /* namespace parcam::hdl */
