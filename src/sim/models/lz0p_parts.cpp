/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What tells Sharp's LZ0P3816 and LZ0P3821 apart: their words, timing and pixels */

#include "lz0p_parts.h"

namespace parcam::sim::lz0p {

namespace {

constexpr DriveMode kNormal{ "normal", megahertz(24.54), 780, 525, 28, false };
constexpr DriveMode kMonitoring{ "monitoring", megahertz(24.54), 780, 262, 15, true };
constexpr DriveMode kUsb{ "USB", megahertz(24), 800, 500, 11, false };
constexpr DriveMode kCif{ "CIF", megahertz(9), 900, 330, 36, false };

/* From D<first>, which is the most significant, to D<last>. */
unsigned int field(uint64_t bits, unsigned int first, unsigned int last)
{
	unsigned int value = 0;
	for (unsigned int i = first; i <= last; i++)
		value = value << 1 | ((bits >> i) & 1);
	return value;
}

bool flag(uint64_t bits, unsigned int index)
{
	return field(bits, index, index);
}

void expectLow(uint64_t bits, std::initializer_list<unsigned int> indices, const Chip &chip)
{
	for (unsigned int index : indices) {
		if (flag(bits, index))
			chip.violation("D{} must be low", index);
	}
}

Word decode3816(uint64_t bits, const Chip &chip)
{
	expectLow(bits, { 7 }, chip);
	if (flag(bits, 32))
		chip.violation("SAD {} is not one of the four AD clock phases", field(bits, 32, 34));
	if (flag(bits, 35) && flag(bits, 36))
		chip.violation("LPMD H/H is inhibited");

	return {
		.mode = flag(bits, 37) ? &kUsb : (flag(bits, 31) ? &kMonitoring : &kNormal),
		.agc = field(bits, 0, 6),
		.fixedGain = field(bits, 8, 10),
		.offset = field(bits, 11, 18),
		.shutter = field(bits, 19, 28),
		.mirrors = { flag(bits, 29), flag(bits, 30) },
		.converterOff = field(bits, 35, 36) != 0,
	};
}

Word decode3821(uint64_t bits, const Chip &chip)
{
	expectLow(bits, { 0, 1, 9, 10, 11, 12, 21, 33, 34 }, chip);

	return {
		.mode = &kCif,
		.agc = field(bits, 2, 8),
		.fixedGain = field(bits, 35, 37),
		.offset = field(bits, 13, 20),
		.shutter = field(bits, 22, 30),
		.mirrors = { flag(bits, 31), flag(bits, 32) },
		.converterOff = flag(bits, 38),
	};
}

/* Green gives that much in 1/30 s of a 90% reflector under 1000 lux, through the part's own lens. */
constexpr double sensitivity(double millivolts, double fNumber)
{
	return millivolts * kElectronsPerMillivolt / (900.0 / (4.0 * fNumber * fNumber) / 30.0);
}

ArraySpec withSharedFigures(ArraySpec spec)
{
	constexpr double kMillivoltPerFrame = kElectronsPerMillivolt * 30.0;

	spec.filters = { .red = 0.85, .blue = 0.48, .crosstalk = 0.15 };
	spec.fullWell = 700.0 * kElectronsPerMillivolt;
	spec.readNoise = 25.0;
	spec.converterNoise = 40.0;
	/* A pattern of 0.5 mV at its worst column. */
	spec.columnNoise = 0.5 / 3.0 * kElectronsPerMillivolt;
	spec.darkCurrent = 2.0 * kMillivoltPerFrame;
	spec.leastLeak = 20.0 * kMillivoltPerFrame;
	spec.mostLeak = 100.0 * kMillivoltPerFrame;
	return spec;
}

PixelLayout sharedLayout(const Part &part, const ArraySpec &array, Assumptions &assumptions)
{
	const auto keeps = [&](const char *key) { return assumptions.option(key, assumptions.flag(key, false)); };

	PixelLayout layout{ part, withSharedFigures(array) };
	layout.array.cfa = assumptions.bayerOrder(Cfa::GRBG);
	assumptions.option("bayer_order", name(layout.array.cfa));
	layout.keepsOrder = { keeps("hflip_keeps_bayer_order"), keeps("vflip_keeps_bayer_order") };
	layout.syncDelay = { assumptions["delay_clocks"].integer<unsigned int>(0, 700, 0),
			     assumptions["delay_lines"].integer<unsigned int>(0, 200, 0) };
	return layout;
}

/* A section is a mode's own mapping among the options. */
void noteSyncDelay(const PixelLayout &layout, Assumptions &assumptions, std::string_view section = {})
{
	if (layout.syncDelay.width)
		assumptions.option("delay_clocks", layout.syncDelay.width, section);
	if (layout.syncDelay.height)
		assumptions.option("delay_lines", layout.syncDelay.height, section);
}

constexpr Part kLz0p3816{ .wordBits = 38, .hasLoad = true, .ckiPerClk = 2, .hdFall = 78, .decode = decode3816 };
constexpr Part kLz0p3821{ .wordBits = 39, .hasLoad = false, .ckiPerClk = 1, .hdFall = 90, .decode = decode3821 };

} /* namespace */

PixelLayout lz0p3816(Assumptions &assumptions)
{
	/* The text has 494 rows behind 2 black columns. The total of 703 x 499 has 493 behind 24. */
	const unsigned int rows =
		assumptions.wholeOption("image_rows", { .usual = 494, .drawn = { 493, 494 }, .allowed = { 493, 494 } });
	const unsigned int front = rows == 494 ? 2 : 24;

	const ArraySpec array{
		.size = { front + 655 + 24, 3 + rows + 3 },
		.lit = { front, 3, 655, rows },
		.picture = { front + 8, 3 + 8, 640, 480 },
		.aperture = 0.7,
		.cornerLight = 0.7,
		.sensitivity = sensitivity(250.0, 3.4),
		.hotPixels = 15,
	};
	PixelLayout layout = sharedLayout(kLz0p3816, array, assumptions);

	const int firstClock =
		assumptions.whole("first_clock", { .usual = 90, .drawn = { 80, 111 }, .allowed = { 0, 779 } });
	layout.imageClock = firstClock + 2;

	const auto place = [&](const DriveMode &mode, std::string_view section, std::string_view key, int usual,
			       std::pair<int, int> drawn) {
		const int line = assumptions.whole(key, { .usual = usual, .drawn = drawn, .allowed = { 0, 250 } });
		assumptions.option("first_clock", firstClock, section);
		layout.firstLines[&mode] = assumptions.option("first_line", line, section);
		noteSyncDelay(layout, assumptions, section);
	};
	place(kNormal, "normal", "first_line", 22, { 19, 27 });
	place(kMonitoring, "monitoring", "first_line_monitoring", 8, { 5, 11 });
	place(kUsb, "usb", "first_line_usb", 0, { 0, 8 });

	return layout;
}

PixelLayout lz0p3821(Assumptions &assumptions)
{
	const ArraySpec array{
		.size = { 13 + 367 + 13, 4 + 291 + 4 },
		.lit = { 13, 4, 367, 291 },
		.picture = { 13 + 8, 4 + 2, 352, 288 },
		.aperture = 0.6,
		.cornerLight = 0.6,
		.sensitivity = sensitivity(260.0, 2.8),
		.hotPixels = 5,
	};
	PixelLayout layout = sharedLayout(kLz0p3821, array, assumptions);

	layout.clocksPerPixel =
		assumptions.wholeOption("clocks_per_pixel", { .usual = 1, .drawn = { 1, 2 }, .allowed = { 1, 2 } });
	layout.imageClock =
		assumptions.wholeOption("first_clock", { .usual = 100, .drawn = { 92, 120 }, .allowed = { 0, 899 } }) +
		array.lit.x * layout.clocksPerPixel;
	layout.firstLines[&kCif] =
		assumptions.wholeOption("first_line", { .usual = 31, .drawn = { 27, 35 }, .allowed = { 0, 250 } });
	noteSyncDelay(layout, assumptions);

	return layout;
}

} /* namespace parcam::sim::lz0p */
