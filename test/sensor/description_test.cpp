/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What holds for every sensor's description, and the errors for bad options */

#include <random>
#include <set>

#include "fake_wiring.h"

namespace parcam::test {

using namespace sensor;
using testing::HasSubstr;

namespace {

class EveryMode : public testing::TestWithParam<const char *>
{
protected:
	const std::unique_ptr<Description> description_ = describeCamera(GetParam());
};

INSTANTIATE_TEST_SUITE_P(Sensors, EveryMode,
			 testing::Values("sensor: imx322", "sensor: imx322, options: { sync: programmable_slave }",
					 "sensor: adcs1121", "sensor: adcs2121, options: { sub_row_exposure: false }",
					 "sensor: lz0p3816", "sensor: lz0p3821, options: { clocks_per_pixel: 2 }",
					 "sensor: vvl1070, options: { gain: usr }",
					 "sensor: vvl1070, options: { output: analogue }",
					 "sensor: vvl1070, options: { output: analogue, header: false }"));

bool inside(const Rect &rect, const Rect &area)
{
	return rect.x >= area.x && rect.x + rect.width <= area.x + area.width && rect.y >= area.y &&
	       rect.y + rect.height <= area.y + area.height;
}

TEST_P(EveryMode, HasAConsistentGeometry)
{
	std::set<std::string> names;
	for (const Mode &listed : description_->modes()) {
		EXPECT_TRUE(names.insert(listed.name).second);

		for (const Flips flips : { Flips{}, Flips{ true, true } }) {
			SCOPED_TRACE(listed.name);
			const Mode mode = findMode(*description_, listed.name, flips);
			const Rect payload{ 0, 0, mode.raster.payload.width, mode.raster.payload.height };

			EXPECT_EQ(mode.format.size.width % 2 + mode.format.size.height % 2, 0U);
			EXPECT_EQ(mode.raster.picture.size(), mode.format.size);
			EXPECT_TRUE(inside(mode.raster.picture, payload));
			EXPECT_TRUE(inside(mode.raster.opticalBlack, payload));
			EXPECT_TRUE(inside(mode.crop, description_->properties().activeArea));
			EXPECT_EQ(mode.crop.width, mode.format.size.width * mode.skip);
			EXPECT_EQ(mode.crop.height, mode.format.size.height * mode.skip * mode.rowSkip);
			if (!mode.raster.wraps()) {
				EXPECT_LE(mode.raster.size.width, mode.raster.gate.width);
				EXPECT_LE(mode.raster.size.height, mode.raster.gate.height);
			}
			EXPECT_LE(mode.readoutDuration, mode.laws->frameDuration(mode.laws->frameRange().min) + 1ns);
		}
	}
}

template<typename T, typename Law, typename Inverse>
void expectInverse(Range<T> range, const Law &law, const Inverse &inverse)
{
	const uint32_t stride = (range.max.value - range.min.value) / 300 + 1;
	for (T code = range.min; code < range.max; code.value += stride) {
		const T next{ code.value + 1 };
		const auto step = law(next) - law(code);
		ASSERT_GT(law(next), law(code));

		for (Rounding rounding : { Rounding::Nearest, Rounding::Down, Rounding::Up })
			ASSERT_EQ(inverse(law(code), rounding), code);
		ASSERT_EQ(inverse(law(code) + 0.4 * step, Rounding::Nearest), code);
		ASSERT_EQ(inverse(law(code) + 0.6 * step, Rounding::Nearest), next);
		ASSERT_EQ(inverse(law(code) + 0.9 * step, Rounding::Down), code);
		ASSERT_EQ(inverse(law(code) + 0.1 * step, Rounding::Up), next);
	}

	EXPECT_EQ(inverse(-law(range.max), Rounding::Down), range.min);
	EXPECT_EQ(inverse(2 * law(range.max), Rounding::Up), range.max);
}

TEST_P(EveryMode, RoundsQuantitiesToCodes)
{
	const Laws &laws = *description_->modes()[0].laws;

	expectInverse(laws.shutterRange(), std::bind_front(&Laws::exposure, &laws),
		      std::bind_front(&Laws::shutterCode, &laws));
	expectInverse(laws.gainRange(), std::bind_front(&Laws::gain, &laws), std::bind_front(&Laws::gainCode, &laws));
}

TEST_P(EveryMode, ConstrainsAnyCodesToOnesThatFit)
{
	std::mt19937 random(1);
	const auto code = [&] { return static_cast<uint32_t>(random()) >> random() % 32; };

	for (const Mode &mode : description_->modes()) {
		const Laws &laws = *mode.laws;
		for (int i = 0; i < 300; i++) {
			const Settings settings = laws.constrain({ { code() }, { code() }, { code() }, { code() } });
			ASSERT_EQ(laws.constrain(settings), settings);
			ASSERT_LE(laws.exposure(settings.shutter), laws.frameDuration(settings.frame));
			ASSERT_LE(settings.gain, laws.gainRange().max);
			ASSERT_EQ(laws.frameCode(laws.frameDuration(settings.frame), Rounding::Down), settings.frame);

			const FrameCode shortest = laws.shortestFrame(settings.shutter);
			ASSERT_LE(shortest, settings.frame);
			ASSERT_GE(laws.longestShutter(shortest), settings.shutter);
		}
	}
}

TEST_P(EveryMode, NamesEachFieldOnce)
{
	std::set<std::string_view> names;
	for (const Field &field : description_->fields())
		EXPECT_TRUE(names.insert(field.name).second) << field.name;
	EXPECT_EQ(names.empty(), description_->properties().name == "vvl1070");
}

TEST(Description, KnowsTheReleasedSensors)
{
	EXPECT_THAT(sensorNames(),
		    testing::IsSupersetOf({ "imx322", "adcs1121", "adcs2121", "lz0p3816", "lz0p3821", "vvl1070" }));
	for (std::string_view name : sensorNames())
		EXPECT_EQ(describeCamera("sensor: " + std::string(name))->properties().name, name);
}

TEST(Description, KeepsOnlyTheModesThatTheBoardAllows)
{
	const auto strapped = describeCamera("sensor: vvl1070, options: { modes: 160x120-div4 }");
	ASSERT_EQ(strapped->modes().size(), 1U);
	EXPECT_EQ(strapped->modes()[0].format.size, (Size{ 160, 120 }));
	EXPECT_THAT(messageOf(strapped->mode({ 1, {}, {} })), HasSubstr("has no mode 1"));

	EXPECT_EQ(describeCamera("sensor: imx322, options: { modes: [720p60-10, 1080p25-12] }")->modes().size(), 2U);
	EXPECT_EQ(describeCamera("sensor: lz0p3816, options: { modes: [usb] }")->properties().masterClock,
		  megahertz(24));
}

TEST(Description, TheCaptureWindowHoldsThePictureAndIsABoardOption)
{
	/* SAV 200 clocks after XHS, 4 words, 48 and 1920 pixels; 6 blank lines, 25 and 1080 rows. Less the pulses. */
	const Mode usual = findMode(*describeCamera("sensor: imx322"), "1080p30-12");
	EXPECT_EQ(usual.raster.size, (Size{ 2166 + 8, 1110 + 8 }));
	EXPECT_EQ(usual.raster.gate, (Size{ 2194, 1124 }));
	EXPECT_EQ(usual.raster.mostLines, 4 * 1125U - 1);

	const auto board = describeCamera(
		"sensor: imx322, options: { longest_sub_frame: 2, capture_window: { 1080p30-12: 2192x1124 } }");
	const Mode chosen = findMode(*board, "1080p30-12");
	EXPECT_EQ(chosen.raster.size, (Size{ 2192, 1124 }));
	EXPECT_NEAR(toMicroseconds(chosen.readoutDuration), 1e6 / 30, 0.01);
	EXPECT_EQ(chosen.raster.mostLines, 2 * 1125U - 1);
	EXPECT_GT(findMode(*board, "720p60-10").laws->frameDuration({ UINT32_MAX }), 30s);
}

TEST(Description, NamesTheKeyAndTheAllowedValuesOfABadOption)
{
	const std::pair<const char *, const char *> cases[] = {
		{ "", "sensor: missing; expected imx322, adcs1121" },
		{ "sensor: imx290", "sensor: 'imx290' is not allowed; expected imx322," },
		{ "sensor: imx322, control: { bus: gpio }", "control.bus: 'gpio' is not allowed; expected i2c or spi" },
		{ "sensor: imx322, options: { synk: slave }", "options.synk: unknown key (did you mean 'sync'?)" },
		{ "sensor: imx322, options: { xhs_clocks: 7 }", "expected 6, 12, 22 or 128" },
		{ "sensor: imx322, options: { black_level_12bit: 0x3b }", "from 60 to 511" },
		{ "sensor: imx322, options: { picture_y: 39 }", "from 0 to 38" },
		{ "sensor: imx322, options: { modes: [4k] }",
		  "options.modes[0]: '4k' is not allowed; expected 1080p30-12" },
		{ "sensor: imx322, options: { capture_window: { 720p30-12: 1280x720 } }", "expected from 1328x737" },
		{ "sensor: imx322, options: { capture_window: { 720p: 1600x748 } }", "720p: unknown key" },
		{ "sensor: imx322, options: { modes: [] }", "name at least one mode" },
		{ "sensor: imx322, control: { bus: spi }, options: { sync: programmable_slave }",
		  "needs control.bus i2c" },
		{ "sensor: adcs1121, control: { bus: uart }", "control.bus: uart is not supported, because" },
		{ "sensor: adcs2121, options: { output: serial }", "options.output: serial is not supported, because" },
		{ "sensor: adcs2121, options: { clock_mhz: 32 }", "from 1 to 25" },
		{ "sensor: adcs2121, options: { psmp: 3 }", "from 4 to 31" },
		{ "sensor: adcs2121, options: { picture_x: 30 }", "expected a multiple of 4" },
		{ "sensor: adcs2121, options: { single_frame: true, live_writes: true }",
		  "cannot be true with single_frame" },
		{ "sensor: lz0p3816, control: { bus: i2c }", "expected spi or gpio" },
		{ "sensor: lz0p3816, options: { fixed_gain_db: 11 }", "from 3 to 10" },
		{ "sensor: lz0p3816, options: { usb: { frame_lines: 490 } }", "usb.frame_lines: 490 is too few" },
		{ "sensor: lz0p3821, options: { line_clocks: 450 }", "expected 486 or more, or delay_clocks" },
		{ "sensor: lz0p3821, options: { power_save: ad }", "expected ad_agc or none" },
		{ "sensor: lz0p3821, options: { ad_phase: 15 }", "options.ad_phase: unknown key" },
		{ "sensor: vvl1070, options: { gain: pulses }", "pulses needs analogue output" },
		{ "sensor: vvl1070, options: { gain: usr, output: analogue }", "usr needs parallel or serial output" },
		{ "sensor: vvl1070, options: { gain: usr, auto_exposure: true }", "against auto_exposure" },
		{ "sensor: vvl1070, options: { header: false }", "false needs analogue output" },
		{ "sensor: vvl1070, options: { header: false, output: analogue, auto_exposure: true }",
		  "cannot go with auto_exposure" },
		{ "sensor: vvl1070, options: { usr_min_volts: 2.5 }", "from 0.25 to 2" },
	};

	for (const auto &[keys, message] : cases)
		EXPECT_THAT(describeError(keys), testing::AllOf(HasSubstr("board.yaml:1: "), HasSubstr(message)));
}

TEST(Description, ADriverNamesTheWireThatItLacks)
{
	const auto without = [](const char *keys, const auto &unwire) {
		FakeWiring fake(keys);
		unwire(fake.wiring);
		return messageOf(fake.driver().powerUp());
	};

	EXPECT_THAT(without("sensor: imx322", [](auto &w) { w.i2c = nullptr; }), HasSubstr("needs an I2C device"));
	EXPECT_THAT(without("sensor: lz0p3821", [](auto &w) { w.spi = nullptr; }), HasSubstr("needs an SPI device"));
	EXPECT_THAT(without("sensor: lz0p3816", [](auto &w) { w.pins.clear(); }), HasSubstr("the pin 'load'"));
	EXPECT_THAT(without("sensor: vvl1070, options: { gain: usr }", [](auto &w) { w.dac = nullptr; }),
		    HasSubstr("needs a DAC"));
	EXPECT_THAT(without("sensor: imx322, options: { sync: programmable_slave }", [](auto &w) { w.sync = nullptr; }),
		    HasSubstr("no sync generator"));
}

} /* namespace */

} /* namespace parcam::test */
