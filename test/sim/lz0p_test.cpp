/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The LZ0P3816 and LZ0P3821 models, with words as their datasheets' tables spell them */

#include "rig.h"

namespace parcam::sim::test {

namespace {

enum class Part : uint8_t {
	Vga,
	Cif,
};

/* The first bit of each field, for the LZ0P3816 and the LZ0P3821. */
using Field = std::array<unsigned int, 2>;
constexpr Field kAgc{ 0, 2 };
constexpr Field kFixedGain{ 8, 35 };
constexpr Field kOffset{ 11, 13 };
constexpr Field kShutter{ 19, 22 };
constexpr Field kMirrors{ 29, 31 };
constexpr Field kMonitoring{ 31, 0 };
constexpr Field kPowerSave{ 35, 38 };
constexpr Field kUsb{ 37, 0 };

class SharpRig : public ChipRig
{
public:
	explicit SharpRig(Part part, const std::string &keys = kIdealFlat)
		: ChipRig(part == Part::Cif ? "lz0p3821" : "lz0p3816", keys), cif(part == Part::Cif),
		  word(cif ? 39 : 38, 'L')
	{
		clock(cif ? 9 : 24.54);
		set(kOffset, "HLLLLLLL");
	}

	void set(const Field &field, std::string_view levels) { word.replace(field[cif], levels.size(), levels); }

	void send(unsigned int padding = 0)
	{
		uint64_t bits = 0;
		for (size_t i = 0; i < word.size(); i++)
			bits |= uint64_t{ word[i] == 'H' } << i;

		EXPECT_OK(wiring().spi->shift(bits << padding, word.size() + padding));
		if (!cif)
			pulse("load");
	}

	/* Sends the word, and returns the first valid frame. */
	Picture stream(Size raster = {})
	{
		if (raster.empty())
			raster = cif ? Size{ 900, 330 } : Size{ 780, 525 };

		send();
		capture(raster);
		sync(raster.width * (cif ? 1 : 2), raster.height);
		EXPECT_FALSE(next().truth.valid);
		return next();
	}

	Rect image() const { return cif ? Rect{ 113, 35, 367, 291 } : Rect{ 92, 25, 655, 494 }; }
	unsigned int black(const Picture &frame) const { return frame.at(image().x - 1, image().y); }
	double signal(const Picture &frame) const { return frame.mean(image(), 2) - black(frame); }
	Duration line() const { return cif ? 100us : 780 * megahertz(12.27).period(); }

	bool cif;
	std::string word;
};

class Lz0p : public testing::TestWithParam<Part>
{
};

INSTANTIATE_TEST_SUITE_P(Both, Lz0p, testing::Values(Part::Vga, Part::Cif));

TEST_P(Lz0p, RasterLayout)
{
	SharpRig rig(GetParam(), kIdealFlat + ", lux: 1e5");
	const Picture frame = rig.stream();
	const Rect image = rig.image();

	EXPECT_TRUE(frame.truth.valid);
	EXPECT_NEAR(1s / (frame.end - frame.start.time), rig.cif ? 30.30 : 29.96, 0.01);
	EXPECT_EQ(std::ranges::count(frame.samples, 255), static_cast<long>(image.size().area()));
	EXPECT_EQ(frame.mean(image), 255);
	EXPECT_EQ(std::ranges::count(frame.samples, 13) + image.size().area(), rig.cif ? 393U * 299 : 681U * 500);
	EXPECT_NO_VIOLATION(rig);
}

TEST_P(Lz0p, SensitivityThroughItsOwnLens)
{
	/* The grey reflects 18.1%, and stands for 90% under 1000 lux. */
	const bool cif = GetParam() == Part::Cif;
	SharpRig rig(GetParam(),
		     fmt::format("{}, temperature: 3200, lux: 4968, aperture: {}", kIdealFlat, cif ? 2.8 : 3.4));
	const double millivolts = rig.signal(rig.stream()) / 255 * 1000 / decibelsToGain(3);
	EXPECT_NEAR(millivolts, cif ? 260 : 250, 5);
}

TEST_P(Lz0p, GainTables)
{
	SharpRig reference(GetParam());
	const double signal = reference.signal(reference.stream());
	const std::tuple<const char *, const char *, double> rows[] = {
		{ "LLLLHHL", "LLL", 1 + 3 },
		{ "LHLHHLL", "LLH", 7 + 4 },
		{ "HLHHHHH", "HHL", 15 + 9 },
		{ "HHHHHHH", "HHH", 20 + 10 },
	};

	for (const auto &[agc, fixed, decibels] : rows) {
		SharpRig rig(GetParam(), fmt::format("{}, lux: {}", kIdealFlat, 400 / decibelsToGain(decibels - 3)));
		rig.set(kAgc, agc);
		rig.set(kFixedGain, fixed);
		const Picture frame = rig.stream();
		EXPECT_NEAR(gainToDecibels(frame.truth.gain), decibels, 0.12);
		EXPECT_NEAR(gainToDecibels(rig.signal(frame) / signal), 0.0, 0.15);
	}
}

TEST_P(Lz0p, OffsetTable)
{
	for (auto [code, volts] :
	     { std::pair{ "LHLHLHLH", 1.1 }, { "HLHLHLHL", 1.3 }, { "HHLHLHLH", 1.4 }, { "HHHHHHHH", 1.5 } }) {
		SharpRig rig(GetParam());
		rig.set(kOffset, code);
		const Picture frame = rig.stream();
		EXPECT_NEAR(frame.truth.blackLevel, (volts - 1.15) * 255, 0.5);
		EXPECT_NEAR(rig.black(frame), std::max(0.0, volts - 1.15) * 255, 1.0);
	}
}

TEST_P(Lz0p, BlackStraysWithGainAndTheTruthFollows)
{
	SharpRig rig(GetParam(), "lux: 0, defects: 0");
	const double low = rig.stream().truth.blackLevel;
	rig.set(kAgc, "HHHHHHH");
	rig.send();

	const Picture frame = rig.next();
	EXPECT_GT(frame.truth.blackLevel, low + 2);
	EXPECT_NEAR(frame.mean(rig.image()), frame.truth.blackLevel, 0.1);
}

TEST_P(Lz0p, MirrorsReverseTheImagePixelsOnly)
{
	SharpRig rig(GetParam(), "ideal: true, lux: 100");
	std::vector<uint16_t> reversed = rig.stream().crop(rig.image()).samples;
	std::ranges::reverse(reversed);

	rig.set(kMirrors, "HH");
	rig.send();
	EXPECT_TRUE(rig.next().crop(rig.image()).samples == reversed);

	rig.set(kMirrors, "HL");
	rig.send();
	EXPECT_EQ(rig.next().truth.flips, (Flips{ true, false }));
}

TEST_P(Lz0p, AWordAfterTheBarredLineGivesGainThenShutter)
{
	SharpRig rig(GetParam());
	const FrameTruth before = rig.stream().truth;
	rig.sleep((rig.cif ? 37.01 : 29.01) * rig.line());
	rig.set(kFixedGain, "HHL");
	rig.set(kShutter, "LH");
	rig.send(rig.cif ? 1 : 2);

	EXPECT_EQ(rig.next().truth.gain, before.gain);
	const FrameTruth second = rig.next().truth;
	EXPECT_NEAR(gainToDecibels(second.gain), 9, 1e-9);
	EXPECT_EQ(second.exposure, before.exposure);
	EXPECT_LT(rig.next().truth.exposure, before.exposure);
	EXPECT_NO_VIOLATION(rig);
}

TEST_P(Lz0p, PinsCarryAWordAsWell)
{
	SharpRig rig(GetParam());
	rig.stream();
	rig.set(kFixedGain, "HHH");
	for (char level : rig.word) {
		rig.pin("sdi", level == 'H');
		rig.pulse("sclk");
	}
	if (!rig.cif)
		rig.pulse("load");

	EXPECT_NEAR(gainToDecibels(rig.next().truth.gain), 10, 1e-9);
	EXPECT_NO_VIOLATION(rig);
}

TEST_P(Lz0p, PowerSaveSilencesTheConverter)
{
	SharpRig rig(GetParam());
	rig.set(kPowerSave, "H");
	const Picture frame = rig.stream();
	EXPECT_FALSE(frame.truth.valid);
	EXPECT_EQ(std::ranges::max(frame.samples), 0);
}

TEST_P(Lz0p, RulesOfTheWires)
{
	SharpRig rig(GetParam());
	rig.stream();
	rig.sleep((rig.cif ? 36.5 : 28.5) * rig.line());
	rig.pin("sdi", true);
	EXPECT_VIOLATION(rig, rig.cif ? "between 36H and 37H" : "between 28H and 29H");

	rig.sleep(1ms);
	rig.send();
	rig.sleep(2ms);
	rig.pulse("sclk");
	if (!rig.cif)
		rig.pulse("load");
	rig.skip(1);
	EXPECT_VIOLATION(rig, "stray or missing serial clocks");

	ASSERT_OK(rig.wiring().spi->configure({ 1, false, megahertz(7) }));
	rig.send();
	EXPECT_VIOLATION(rig, rig.cif ? "faster than 4.5 MHz" : "faster than 6.135 MHz");
	EXPECT_VIOLATION(rig, "SPI mode");

	rig.sync(700, 300);
	rig.clock(12);
	rig.skip(2);
	EXPECT_VIOLATION(rig, "CKI is 12 MHz");
	EXPECT_VIOLATION(rig, "by 300 lines");

	rig.clock(0);
	rig.send();
	EXPECT_VIOLATION(rig, "CLK is stopped");
}

TEST(Lz0pPulses, BeforeTheFirstWordTheyMustSuitOneOfTheModes)
{
	const auto violationsWith = [](Part part, unsigned int clocks, unsigned int lines) {
		SharpRig rig(part);
		rig.sync(clocks * (rig.cif ? 1 : 2), lines);
		rig.sleep(100ms);
		return rig.violations();
	};

	EXPECT_EQ(violationsWith(Part::Vga, 780, 262), "") << "monitoring";
	EXPECT_THAT(violationsWith(Part::Vga, 780, 261), testing::HasSubstr("780 clocks by 261 lines"));
	EXPECT_EQ(violationsWith(Part::Cif, 900, 330), "");
	EXPECT_THAT(violationsWith(Part::Cif, 899, 330), testing::HasSubstr("899 clocks by 330 lines"));
}

TEST(Lz0p, RulesOfTheWords)
{
	const std::tuple<Part, unsigned int, const char *, const char *> words[] = {
		{ Part::Vga, 7, "H", "D7 must be low" },
		{ Part::Vga, 32, "HLL", "SAD 4" },
		{ Part::Vga, 35, "HH", "LPMD H/H" },
		{ Part::Cif, 1, "H", "D1 must be low" },
		{ Part::Cif, 34, "H", "D34 must be low" },
		{ Part::Cif, 22, "HLHLLHLHL", "shutter code 330" },
	};

	for (const auto &[part, first, levels, text] : words) {
		SharpRig rig(part);
		rig.set({ first, first }, levels);
		rig.stream();
		EXPECT_VIOLATION(rig, text);
	}
}

TEST(Lz0p3816, ShutterTableOfEachMode)
{
	const std::pair<const char *, std::array<int, 3>> rows[] = {
		{ "LLLLLLLLLL", { 525, 262, 500 } },
		{ "LHLLLLLHLH", { 264, 1, 239 } },
		{ "LHLLLLLHHL", { 263, 262, 238 } },
		{ "LHHHHHLLHH", { 26, 262, 1 } },
		{ "HLLLLLHHLL", { 1, 262, 500 } },
		{ "HLLLLLHHLH", { 525, 262, 500 } },
	};
	const Size rasters[] = { { 780, 525 }, { 780, 262 }, { 800, 500 } };

	for (const auto &[code, lines] : rows) {
		for (size_t mode = 0; mode < 3; mode++) {
			SharpRig rig(Part::Vga);
			rig.set(kShutter, code);
			rig.set(kMonitoring, mode ? "H" : "L");
			rig.set(kUsb, mode == 2 ? "H" : "L");
			rig.clock(mode == 2 ? 24 : 24.54);

			const Picture frame = rig.stream(rasters[mode]);
			const Duration line = (frame.end - frame.start.time) / rasters[mode].height;
			EXPECT_NEAR(frame.truth.exposure / line, lines[mode], 1e-3);
			EXPECT_NO_VIOLATION(rig);
		}
	}
}

TEST(Lz0p3816, MonitoringReadsEverySecondPairOfRows)
{
	SharpRig normal(Part::Vga, "ideal: true, lux: 200");
	normal.set(kShutter, "LHLLLLLHHH");
	const Picture whole = normal.stream();

	SharpRig rig(Part::Vga, "ideal: true, lux: 200");
	rig.set(kMonitoring, "H");
	const Picture half = rig.stream({ 780, 262 });

	for (unsigned int y = 0; y < 248; y++)
		ASSERT_EQ(half.at(300, 11 + y), whole.at(300, 25 + 2 * y - y % 2));
	EXPECT_EQ(half.at(300, 259), 13U);

	rig.sleep(15.5 * rig.line());
	rig.pin("load", true);
	EXPECT_VIOLATION(rig, "between 15H and 16H");
}

TEST(Lz0p3821, ShutterTable)
{
	for (auto [code, lines] : { std::pair{ "LLLLLLLLH", 329 }, { "LHHHLLHHL", 100 }, { "HLHLLHLLH", 1 } }) {
		SharpRig rig(Part::Cif, fmt::format("{}, lux: {}", kIdealFlat, 400.0 * 330 / lines));
		SharpRig reference(Part::Cif);
		rig.set(kShutter, code);

		const Picture frame = rig.stream();
		EXPECT_NEAR(frame.truth.exposure / 100us, lines, 1e-6);
		EXPECT_NEAR(rig.signal(frame), reference.signal(reference.stream()), 1.0);
	}
}

TEST(Lz0p3821, StandbyStopsFramesAndForgetsTheWord)
{
	SharpRig rig(Part::Cif);
	rig.stream();
	rig.pin("stby", true);
	EXPECT_FALSE(rig.next().truth.valid);
	EXPECT_TRUE(rig.next().samples.empty());

	rig.pin("stby", false);
	EXPECT_EQ(rig.black(rig.skip(1)), 0U);
}

TEST(Lz0p3821, TwoClocksAPixel)
{
	const Picture once = SharpRig(Part::Cif, "ideal: true").stream();
	const Picture twice = SharpRig(Part::Cif, "ideal: true, clocks_per_pixel: 2").stream();

	for (unsigned int x = 0; x < 2 * 393; x++)
		ASSERT_EQ(twice.at(100 + x, 150), once.at(100 + x / 2, 150));
}

} /* namespace */

} /* namespace parcam::sim::test */
