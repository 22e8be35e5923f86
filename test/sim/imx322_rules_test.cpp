/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Each of the IMX322 model's checks fires */

#include "chip.h"
#include "imx322_rig.h"

namespace parcam::sim::test {

namespace {

struct BadWrite {
	unsigned int address;
	Bytes bytes;
	const char *text;
};

TEST(Imx322Rules, RegisterValues)
{
	const BadWrite writes[] = {
		{ 0x3023, { 0x00 }, "reserved register 3023h" },
		{ 0x0102, { 0x00 }, "reserved register 0102h" },
		{ 0x3012, { 0x02 }, "3012h = 02h changes fixed bits" },
		{ 0x3000, { 0x11 }, "not a valid TESTEN" },
		{ 0x3011, { 0x02 }, "not a valid FRSEL" },
		{ 0x301e, { 0x8d }, "not a valid GAIN" },
		{ 0x3022, { 0xc4 }, "not a valid XVSLNG" },
		{ 0x301f, { 0x31 }, "301Fh must be changed to 73h" },
		{ 0x3027, { 0x21 }, "3027h must be changed to 20h" },
		{ 0x3117, { 0x4d }, "3117h must be changed to 0Dh" },
		{ 0x0342, { 0x02, 0xee }, "no drive mode has MODE 1h, 12 bits and lines of 750 INCK" },
		{ 0x0113, { 0x0a }, "ADRES2 is Ah" },
		{ 0x3012, { 0x80 }, "ADRES is 0h" },
		{ 0x3011, { 0x00 }, "FRSEL is 0h" },
		{ 0x3016, { 0x3c }, "WINPV is 3Ch, but 720p30 12-bit needs F0h" },
		{ 0x3022, { 0x40 }, "720PMODE is 0h" },
		{ 0x3021, { 0x80 }, "10BITA is 1h" },
		{ 0x307a, { 0x40 }, "10BITB is 40h" },
		{ 0x307b, { 0x02 }, "10BITC is 2h" },
		{ 0x3098, { 0x94 }, "10B1080P is 294h" },
		{ 0x309a, { 0x26, 0x02 }, "12B1080P is 226h" },
		{ 0x30ce, { 0x16 }, "PRES is 16h" },
		{ 0x30d0, { 0x00 }, "DRES is 81h" },
		{ 0x0009, { 0x3b }, "BLKLEVEL 3Bh" },
		{ 0x0340, { 0x02, 0xed }, "749 lines is shorter" },
		{ 0x0202, { 0x02, 0xee }, "shutter 750 is past its limit of 749" },
		{ 0x3012, { 0x81 }, "SSBRK must return to 0" },
	};

	for (const BadWrite &write : writes) {
		Imx322Rig rig;
		rig.configure();
		rig.write(write.address, write.bytes);
		rig.leaveStandby();
		rig.sleep(40ms);
		EXPECT_VIOLATION(rig, write.text);
	}
}

TEST(Imx322Rules, AWrongModeTableSpoilsEveryFrame)
{
	Imx322Rig rig;
	rig.configure(k1080p30);
	rig.write(0x3002, { 0x00 });
	rig.leaveStandby();
	EXPECT_FALSE(rig.skip(2).truth.valid);
	EXPECT_VIOLATION(rig, "MODE is 0h, but 1080p30 12-bit needs Fh");
}

TEST(Imx322Rules, ALongExposureLowersTheShuttersLimit)
{
	Imx322Rig rig;
	rig.configure();
	rig.write(0x300f, { 1 });
	rig.setShutter(743);
	rig.leaveStandby();
	rig.next();
	EXPECT_NO_VIOLATION(rig);

	rig.setShutter(744);
	rig.next();
	EXPECT_VIOLATION(rig, "past its limit of 743");
}

TEST(Imx322Rules, Access)
{
	Imx322Rig rig;
	Bytes reply(1);
	EXPECT_FALSE(rig.wiring().i2c->write({ 0x1a }, Bytes{ 0x30, 0x00, 0x31 }));
	EXPECT_VIOLATION(rig, "before power-on and system clear");

	rig.powerOn();
	rig.write(0x301e, { 1 });
	EXPECT_VIOLATION(rig, "before TESTEN");

	ASSERT_OK(rig.wiring().i2c->read({ 0x1a }, Bytes{ 0x32, 0x00 }, reply));
	EXPECT_VIOLATION(rig, "read of 3200h");

	ASSERT_OK(rig.wiring().spi->transfer(Bytes{ 0x02, 0x00, 0x31 }, {}));
	EXPECT_VIOLATION(rig, "I2C and 4-wire were both used");
}

TEST(Imx322Rules, SpiFormats)
{
	const std::pair<bus::Spi::Format, const char *> formats[] = {
		{ { 3, false, megahertz(1) }, "unknown chip ID 40h" },
		{ { 0, true, megahertz(1) }, "SCK must be high when XCE falls" },
		{ { 1, true, megahertz(1) }, "unknown chip ID 04h" },
		{ { 2, true, megahertz(1) }, "unknown chip ID 01h" },
		{ { 2, true, megahertz(1) }, "SDI changes at the serial clock's rising edge" },
		{ { 3, true, megahertz(15) }, "faster than 13.5 MHz" },
	};

	for (const auto &[format, text] : formats) {
		Imx322Rig rig(kIdealFlat, true);
		ASSERT_OK(rig.wiring().spi->configure(format));
		rig.powerOn();
		rig.write(0x3000, { 0x31 });
		EXPECT_VIOLATION(rig, text);
	}

	Imx322Rig rig;
	rig.powerOn();
	ASSERT_OK(rig.wiring().spi->shift(0x02, 12));
	EXPECT_VIOLATION(rig, "middle of a byte");
}

TEST(Imx322Rules, ALateFourWireWriteLatchesAFrameLater)
{
	Imx322Rig rig(kIdealFlat, true);
	rig.stream();
	rig.sleep(267us);
	rig.write(0x301e, { 20 });

	EXPECT_VIOLATION(rig, "301Eh outside the 6H");
	EXPECT_EQ(rig.next().truth.gain, 1.0);
	EXPECT_GT(rig.next().truth.gain, 1.9);
}

TEST(Imx322Rules, AnI2cWriteMayStraddleTheLatchOnlyUnderRegHold)
{
	for (uint8_t hold : { 1, 0 }) {
		Imx322Rig rig;
		rig.stream();
		rig.write(0x0104, { hold });
		/* 6H is 267 us, and the two data bytes end 93 and 115 us into the write. */
		rig.wiring().time->sleepUntil(rig.nextStart().time + 165us);
		rig.setShutter(300);
		EXPECT_EQ(rig.violations().find("straddles the latch") == std::string::npos, hold);
	}
}

TEST(Imx322Rules, MasterAndSlave)
{
	Imx322Rig rig;
	rig.stream();
	rig.sync(1650, 750);
	rig.sleep(1ms);
	EXPECT_VIOLATION(rig, "outputs in master mode");

	rig.pin("xmaster", true);
	EXPECT_VIOLATION(rig, "XMASTER changed outside standby");

	rig.write(0x300f, { 1 });
	rig.sleep(40ms);
	EXPECT_VIOLATION(rig, "SVS is set in slave mode");
}

/* Pins that rise, pins that fall after a minus, INCK and long waits. */
std::string violationsOf(std::initializer_list<std::string_view> steps)
{
	Imx322Rig rig;

	for (std::string_view step : steps) {
		if (step == "on")
			rig.powerOn();
		else if (step == "wait")
			rig.sleep(201ms);
		else if (step.ends_with("inck"))
			rig.clock(step == "inck" ? 37.125 : (step == "slow inck" ? 24 : 0));
		else
			rig.pin(step.substr(step.starts_with('-')), !step.starts_with('-'));
	}

	return rig.violations();
}

TEST(Imx322Rules, PowerSequences)
{
	using testing::HasSubstr;

	EXPECT_EQ(violationsOf({ "on", "wait", "-xclr", "-inck", "-avdd", "-ovdd", "-dvdd", "wait", "on" }), "");
	EXPECT_THAT(violationsOf({ "ovdd" }), HasSubstr("must rise in the order"));
	EXPECT_THAT(violationsOf({ "dvdd", "avdd" }), HasSubstr("must rise in the order"));
	EXPECT_THAT(violationsOf({ "dvdd", "wait", "ovdd", "avdd" }), HasSubstr("200 ms to rise"));
	EXPECT_THAT(violationsOf({ "dvdd", "ovdd", "inck" }), HasSubstr("INCK started before"));
	EXPECT_THAT(violationsOf({ "xmaster" }), HasSubstr("while OVDD is off"));
	EXPECT_THAT(violationsOf({ "dvdd", "ovdd", "xclr" }), HasSubstr("XCLR rose before all supplies"));
	EXPECT_THAT(violationsOf({ "dvdd", "ovdd", "avdd", "xclr" }), HasSubstr("before INCK was running"));
	EXPECT_THAT(violationsOf({ "on", "slow inck" }), HasSubstr("INCK is 24 MHz"));
	EXPECT_THAT(violationsOf({ "on", "-dvdd" }), HasSubstr("must fall in the order"));
	EXPECT_THAT(violationsOf({ "on", "-xclr", "-avdd", "-ovdd" }), HasSubstr("low before OVDD falls"));
	EXPECT_THAT(violationsOf({ "on", "-avdd", "-ovdd", "wait", "-dvdd" }), HasSubstr("200 ms to fall"));
}

/* A board whose pins take no time at all. */
class InstantHost final : public Host
{
public:
	TimePoint now() const override { return TimePoint(1s); }
	void violation(const std::string &text) override { violations_ += text; }
	void startFrame(std::shared_ptr<const BusFrame>) override {}
	double meanCurrent() override { return 0.0; }

	std::string violations() const { return violations_; }

private:
	std::string violations_;
};

TEST(Imx322Rules, TimesBelowAMicrosecond)
{
	InstantHost host;
	Assumptions usual(yaml::Document::parse("{}", "")->root(), 1);
	const std::unique_ptr<Chip> chip = makeImx322(host, {}, usual);

	for (Pin pin : { Pin::Dvdd, Pin::Ovdd, Pin::Avdd, Pin::Xclr })
		chip->setPin(pin, true);
	chip->setPin(Pin::Xce, false);

	EXPECT_VIOLATION(host, "less than 500 ns");
	EXPECT_VIOLATION(host, "less than 200 us");
}

TEST(Imx322Rules, SckAndXceFallBeforeOvdd)
{
	for (const auto &[sck, xce] : { std::pair{ true, false }, { false, true }, { false, false } }) {
		InstantHost host;
		Assumptions usual(yaml::Document::parse("{}", "")->root(), 1);
		const std::unique_ptr<Chip> chip = makeImx322(host, {}, usual);

		chip->setPin(Pin::Dvdd, true);
		chip->setPin(Pin::Ovdd, true);
		chip->setPin(Pin::Xce, false);
		chip->setPin(Pin::Xce, xce);
		chip->setPin(Pin::Sclk, sck);
		chip->setPin(Pin::Ovdd, false);
		EXPECT_EQ(host.violations().ends_with("SCK and XCE must be low before OVDD falls"), sck || xce);
	}
}

} /* namespace */

} /* namespace parcam::sim::test */
