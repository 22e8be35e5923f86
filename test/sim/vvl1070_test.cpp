/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The VVL1070 model */

#include "rig.h"

namespace parcam::sim::test {

namespace {

class VvlRig : public ChipRig
{
public:
	explicit VvlRig(const std::string &keys = kIdealFlat, std::initializer_list<const char *> straps = {})
		: ChipRig("vvl1070", keys)
	{
		for (const char *strap : straps)
			pin(strap, true);

		capture({ 160, 8 * 162 }, 8, 0, Framing::Stream);
		clock(12);
		EXPECT_FALSE(next().truth.valid);
	}

	/* Pulses within one frame, and returns the frame after it. */
	Picture step(int pulses)
	{
		nextStart();
		sleep(1ms);
		pin("eup", pulses > 0);
		for (int i = 0; i < std::abs(pulses); i++)
			pulse("eclk");
		return skip(1);
	}
};

unsigned int exposureValue(const Picture &frame)
{
	return frame.samples.at(0) << 8 | frame.samples.at(1);
}

double signal(const Picture &frame)
{
	return frame.samples.at(3) - frame.samples.back();
}

TEST(Vvl1070, FormatsCutFromTheMiddle)
{
	const Picture whole = VvlRig("ideal: true, lux: 50", { "fmt1", "fmt2" }).next();
	ASSERT_EQ(whole.samples.size(), 3U + 160 * 161);
	EXPECT_EQ(exposureValue(whole), 0xa2a7U);
	EXPECT_EQ(whole.samples.back(), 16);

	const auto check = [&](std::initializer_list<const char *> straps, Size size) {
		const Picture frame = VvlRig("ideal: true, lux: 50", straps).next();
		ASSERT_EQ(frame.samples.size(), 3 + size.area() + size.width);

		for (unsigned int i = 0; i < size.area(); i++) {
			const unsigned int x = i % size.width + (160 - size.width) / 2;
			const unsigned int y = i / size.width + (160 - size.height) / 2;
			ASSERT_EQ(frame.samples[3 + i], whole.samples[3 + y * 160 + x]);
		}
	};

	check({}, { 160, 120 });
	check({ "fmt2" }, { 120, 160 });
	check({ "fmt1" }, { 120, 120 });
}

TEST(Vvl1070, FrameRates)
{
	for (auto [sel1, sel2, rate] : { std::tuple{ 0, 0, 22.7 }, { 1, 0, 11.35 }, { 0, 1, 5.7 }, { 1, 1, 2.8 } }) {
		VvlRig rig;
		rig.pin("sel1", sel1);
		rig.pin("sel2", sel2);
		const TimePoint start = rig.nextStart().time;
		EXPECT_NEAR(1s / (rig.nextStart().time - start), rate, 0.05);
		EXPECT_NO_VIOLATION(rig);
	}
}

TEST(Vvl1070, SerialOutputIsMsbFirstOnDataZero)
{
	const Picture parallel = VvlRig("lux: 50").next();
	const Picture serial = VvlRig("lux: 50", { "mode2" }).next();

	ASSERT_EQ(serial.samples.size(), 8 * parallel.samples.size());
	for (size_t i = 0; i < serial.samples.size(); i++)
		ASSERT_EQ(serial.samples[i], (parallel.samples[i / 8] >> (7 - i % 8)) & 1);
}

TEST(Vvl1070, ExposureSpans1800To1In131Pulses)
{
	VvlRig rig(kIdealFlat + ", lux: 200");
	const Picture longest = rig.next();
	EXPECT_GT(exposureValue(rig.step(-130)), 16U);

	rig.simulator->setLight({ .lux = 200.0 * 1813 });
	const Picture latching = rig.step(-1);
	EXPECT_EQ(exposureValue(latching), 16U);

	/* "The new value is not effective until the following frame." */
	EXPECT_GT(toMicroseconds(latching.truth.exposure), 16 * 3 + 1);
	const Picture shortest = rig.next();
	EXPECT_NEAR(toMicroseconds(shortest.truth.exposure), 16 * 3, 1e-6);
	EXPECT_NEAR(signal(shortest), signal(longest), 1.0);

	EXPECT_EQ(exposureValue(rig.step(-5)), 16U);
	EXPECT_EQ(exposureValue(rig.step(150)), 0xa2a7U);
	EXPECT_NO_VIOLATION(rig);
}

TEST(Vvl1070, OnlyCounts54And77AreForbidden)
{
	VvlRig rig;
	rig.step(-131);

	std::vector<int> reported;
	for (int count = 1; count <= 131; count++) {
		const size_t before = rig.simulator->violations().size();
		EXPECT_TRUE(rig.step(1).truth.valid);
		if (rig.simulator->violations().size() > before && (reported.empty() || reported.back() != count - 1))
			reported.push_back(count);
	}

	EXPECT_THAT(reported, testing::ElementsAre(54, 77));
	EXPECT_VIOLATION(rig, "0104h is one of the forbidden counts");
	EXPECT_VIOLATION(rig, "0403h is one of the forbidden counts");
}

TEST(Vvl1070, AnalogueGainCountsPastTheLongestExposure)
{
	VvlRig rig(kIdealFlat + ", lux: 200", { "mode3" });
	const double reference = signal(rig.next());

	rig.simulator->setLight({ .lux = 200.0 / 32 });
	const Picture most = rig.step(300);
	EXPECT_EQ(most.samples[2], 247);
	EXPECT_NEAR(signal(most), reference, 2.0);

	const Picture less = rig.step(-248);
	EXPECT_EQ(less.samples[2], 0);
	EXPECT_EQ(less.samples[0], 0x98);
}

TEST(Vvl1070, UsrTable)
{
	VvlRig rig(kIdealFlat + ", lux: 200");
	const double reference = signal(rig.next());

	for (auto [volts, gain] : { std::pair{ 3.0, 0.67 }, { 1.0, 2.0 }, { 0.5, 4.0 }, { 0.25, 8.0 } }) {
		ASSERT_OK(rig.wiring().dac->set({ volts }));
		rig.simulator->setLight({ .lux = 200 / gain });
		EXPECT_NEAR(signal(rig.next()), reference, 2.0);
	}

	EXPECT_NO_VIOLATION(rig);
}

TEST(Vvl1070, AutomaticExposureSettles)
{
	for (double lux : { 20.0, 400.0, 6400.0 }) {
		VvlRig rig(fmt::format("{}, lux: {}", kIdealFlat, lux), { "mode1", "mode3" });
		const Picture settled = rig.skip(200);
		EXPECT_NEAR(signal(settled) / 239, 0.2, 0.025);
		EXPECT_TRUE(rig.next().samples == settled.samples);
		EXPECT_NO_VIOLATION(rig);
	}
}

TEST(Vvl1070, SynciKeepsTheExposureAndResetDoesNot)
{
	VvlRig rig;
	const unsigned int value = exposureValue(rig.step(-10));

	rig.pulse("synci", false);
	EXPECT_FALSE(rig.next().truth.valid);
	EXPECT_EQ(exposureValue(rig.next()), value);

	rig.pulse("rst", false);
	EXPECT_FALSE(rig.next().truth.valid);
	EXPECT_EQ(exposureValue(rig.next()), 0xa2a7U);

	rig.pin("oe", true);
	EXPECT_EQ(std::ranges::max(rig.next().samples), 0);
}

TEST(Vvl1070, Rules)
{
	VvlRig rig;
	rig.nextStart();
	rig.pulse("eclk");
	EXPECT_VIOLATION(rig, "during SYNC0");

	ASSERT_OK(rig.wiring().dac->set({ 3.3 }));
	EXPECT_VIOLATION(rig, "USR is 3.3 V");

	rig.clock(0.25);
	rig.skip(1);
	EXPECT_VIOLATION(rig, "CLKI is 0.25 MHz");
	EXPECT_VIOLATION(rig, "internal clock is 0.0625 MHz");

	rig.pulse("eclk");
	rig.pulse("eclk");
	EXPECT_VIOLATION(rig, "faster than CLKI");

	rig.pulse("rst", false);
	EXPECT_VIOLATION(rig, "two CLKI periods");

	rig.pin("mode1", true);
	rig.pulse("eclk");
	EXPECT_VIOLATION(rig, "under automatic exposure");
}

TEST(Vvl1070Model, TheWorstFixedPatternIs80MillivoltsInEveryFrame)
{
	/* 1.7 V saturate, at 1.5 times the codes above black. Black is raised so that nothing clips. */
	constexpr double kCodes = 80.0 / 1700.0 * 1.5 * (255 - 128);

	ChipRig rig("vvl1070", "lux: 0, defects: 0, black_level: 128, fixed_pattern_mv: 80");
	rig.capture({ 160, 162 }, 8, 0, Framing::Stream);
	rig.pin("fmt1", true);
	rig.pin("fmt2", true);
	rig.pin("synci", true);
	rig.pin("rst", true);
	rig.clock(12);

	const Picture first = rig.skip(2);
	Picture change = rig.skip(1);
	for (size_t i = 0; i < change.samples.size(); i++)
		change.samples[i] += 128 - first.samples.at(i);

	EXPECT_NEAR(std::sqrt(first.variance({ 0, 1, 160, 150 })), kCodes, 0.03 * kCodes);
	EXPECT_NEAR(std::sqrt(first.variance({ 80, 1, 1, 150 })), kCodes, 0.2 * kCodes);
	EXPECT_LT(change.variance({ 0, 1, 160, 150 }), 1.0);
}

} /* namespace */

} /* namespace parcam::sim::test */
