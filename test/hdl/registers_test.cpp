/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The I2C target, the registers and the pulse generator, on the pins */

#include "parcam/capture/fpga/device.h"

#include "fpga.h"
#include "support/matchers.h"

namespace parcam::hdl {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::IsEmpty;

using Bytes = std::vector<uint8_t>;
constexpr bus::I2cAddress kAddress{ 0x2c };

Bytes readBytes(Fpga &fpga, uint8_t index, size_t count)
{
	Bytes bytes(count);
	EXPECT_OK(fpga.read(kAddress, std::array{ index }, bytes));
	return bytes;
}

void expectSettingsToReadBack(Fpga &fpga)
{
	for (const uint8_t inversion : { 0x00, 0xff }) {
		Bytes message{ 0x10 };
		for (unsigned int i = 0; i < 32; i++)
			message.push_back((i * 37 + 5) ^ inversion);

		ASSERT_OK(fpga.write(kAddress, message));
		EXPECT_EQ(readBytes(fpga, 0x10, 32), Bytes(message.begin() + 1, message.end()));
	}
}

TEST(Registers, GiveTheIdentityAndTheVersionAndAreOtherwiseZero)
{
	Fpga fpga;
	Bytes expected(256);
	std::ranges::copy(Bytes{ 'p', 'c', 1 }, expected.begin());
	EXPECT_EQ(readBytes(fpga, 0, 256), expected);
}

TEST(Registers, ReadBackAtEachExtremeOfTheBusAndTheOscillator)
{
	const I2cTiming timings[] = {
		{},
		{ .dataHold = -250ns },
		{ .dataHold = 900ns },
		{ .spike = 50ns },
		{ .low = 4700ns, .high = 4000ns, .dataHold = 3450ns },
	};

	for (const double clock : { 50.0, 80.0 }) {
		for (const I2cTiming &timing : timings) {
			SCOPED_TRACE(fmt::format("{} MHz, timing {}", clock, &timing - timings));
			Fpga fpga(Design::Form::Source, megahertz(clock));
			fpga.setI2cTiming(timing);
			expectSettingsToReadBack(fpga);
			EXPECT_THAT(fpga.takeViolations(), IsEmpty());
		}
	}
}

TEST(Registers, ReadBackInTheNetlist)
{
	Fpga fpga(Design::Form::Netlist);
	expectSettingsToReadBack(fpga);
}

TEST(Registers, AnswerAtOneAddress)
{
	Fpga fpga;
	for (uint8_t address = 0; address < 0x80; address++)
		EXPECT_EQ(!!fpga.write({ address }, Bytes{ 0x10, address }), address == kAddress.value) << +address;
	EXPECT_THAT(readBytes(fpga, 0x10, 1), ElementsAre(kAddress.value));
}

TEST(Registers, IgnoreWritesToAllButTheSettings)
{
	Fpga fpga;
	const Bytes before = readBytes(fpga, 0, 256);

	/* From past the last setting, round to just before the first. */
	Bytes message(1 + 256 - 32, 0xff);
	message[0] = 0x30;
	ASSERT_OK(fpga.write(kAddress, message));
	EXPECT_EQ(readBytes(fpga, 0, 256), before);
}

TEST(Registers, AreClearedByAReset)
{
	Fpga fpga;
	expectSettingsToReadBack(fpga);
	fpga.pulseReset();
	EXPECT_THAT(readBytes(fpga, 0x10, 32), Each(0));
}

struct PulseCase {
	PulseRules rules;
	fpga::PulseShape shape;
	bus::SyncGenerator::Timing asked;
	PulseTiming expected;
};

class Generator : public testing::TestWithParam<Design::Form>
{
protected:
	Fpga fpga_{ GetParam() };
	fpga::Device device_{ {}, fpga_, fpga_ };
};

TEST_P(Generator, KeepsEachDatasheetsRules)
{
	const PulseCase cases[] = {
		{ kLz0p3816Pulses, { true, 78, 2 }, { 1560, 3 }, { 780, 3 } },
		{ kLz0p3821Pulses, { true, 90, 1 }, { 900, 2 }, { 900, 2 } },
		{ kImx322Pulses, {}, { 825, 4 }, { 825, 4 } },
	};

	for (const auto &[rules, shape, asked, expected] : cases) {
		ASSERT_OK(device_.startPulses(shape, asked));
		EXPECT_EQ(fpga_.measurePulses(rules), expected);
		EXPECT_EQ(fpga_.measurePulses(rules), expected);
		EXPECT_THAT(fpga_.takeViolations(), IsEmpty());

		/* With no clock, as when the sensor's supply is about to fall. */
		ASSERT_OK(device_.stopPulses());
		EXPECT_FALSE(fpga_.pins().sync.line || fpga_.pins().sync.frame);
	}

	EXPECT_EQ(fpga_.measurePulses(kImx322Pulses), std::nullopt);
}

INSTANTIATE_TEST_SUITE_P(SourceAndNetlist, Generator, testing::Values(Design::Form::Source, Design::Form::Netlist));

TEST(Pulses, ReachTheLongestFrame)
{
	Fpga fpga;
	ASSERT_OK(fpga::Device({}, fpga, fpga).startPulses({}, { 10, 65535 }));
	EXPECT_EQ(fpga.measurePulses(kImx322Pulses), (PulseTiming{ 10, 65535 }));
}

TEST(Pulses, TakeAllOfANewTimingOrNoneOfIt)
{
	/* Frames are far shorter than a byte on this bus, so some begin between any two. */
	Fpga fpga;
	fpga.setI2cTiming({ .low = 20us, .high = 20us });
	fpga::Device device({}, fpga, fpga);
	Sensor *sensor = fpga.attach(makeImx322({ .dck = megahertz(37.125), .dckPerInck = 1 }));
	for (int i = 0; i < 1000; i++)
		sensor->send({});

	ASSERT_OK(device.startPulses({}, { 0x01f, 0x0ff }));
	ASSERT_OK(device.startPulses({}, { 0x110, 0x102 }));
	fpga.sleepFor(3ms);

	std::vector<PulseTiming> frames = sensor->pulses();
	EXPECT_GT(frames.size(), 10U);
	frames.erase(std::unique(frames.begin(), frames.end()), frames.end());
	EXPECT_THAT(frames, ElementsAre(PulseTiming{ 0x01f, 0x0ff }, PulseTiming{ 0x110, 0x102 }));
	EXPECT_THAT(fpga.takeViolations(), IsEmpty());
}

} /* namespace */
} /* namespace parcam::hdl */
