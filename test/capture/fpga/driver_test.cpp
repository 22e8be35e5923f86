/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The driver on a bus with something else on it, or nothing */

#include "parcam/capture/fpga/device.h"

#include "support/matchers.h"

namespace parcam::fpga {
namespace {

using testing::HasSubstr;

class Stranger : public testing::Test, public Timebase, public bus::I2c
{
protected:
	TimePoint now() const override { return now_; }
	void sleepUntil(TimePoint time) override { now_ = time; }

	Status write(bus::I2cAddress, std::span<const uint8_t>) override
	{
		writes_++;
		return {};
	}

	Status read(bus::I2cAddress, std::span<const uint8_t>, std::span<uint8_t> bytes) override
	{
		if (now_ < answersFrom_)
			return error(ENXIO, "no acknowledge");
		std::ranges::copy(std::span(first_).first(bytes.size()), bytes.begin());
		return {};
	}

	TimePoint now_{};
	TimePoint answersFrom_{};
	std::array<uint8_t, 3> first_{ 'p', 'c', 1 };
	unsigned int writes_ = 0;
	Device device_{ {}, *this, *this };
};

TEST_F(Stranger, ThatIsStillLoadingIsWaitedFor)
{
	answersFrom_ += 250ms;
	const Result<std::string> identity = device_.identify();
	ASSERT_OK(identity);
	EXPECT_EQ(*identity, "parcam's, version 1, at 0x2c");
}

TEST_F(Stranger, ThatNeverAnswersIsGivenUp)
{
	answersFrom_ = TimePoint::max();
	EXPECT_THAT(test::messageOf(device_.identify()), HasSubstr("no logic answers at address 0x2c"));
	EXPECT_LT(now_, TimePoint(1s));
}

TEST_F(Stranger, WithAnotherIdentityOrVersionIsRefused)
{
	first_ = { 0x44, 0x01, 1 };
	EXPECT_THAT(test::messageOf(device_.identify()), HasSubstr("has the identity 0x0144"));
	first_ = { 'p', 'c', 2 };
	EXPECT_THAT(test::messageOf(device_.identify()), HasSubstr("the logic is version 2"));
}

TEST_F(Stranger, IsSentNoTimingThatTheRegistersCannotHold)
{
	EXPECT_THAT(test::messageOf(device_.startPulses({}, { 1100, 65536 })), HasSubstr("65536 does not fit"));
	EXPECT_THAT(test::messageOf(device_.startPulses({ true, 78, 2 }, { 1561, 525 })), HasSubstr("cannot make"));
	EXPECT_THAT(test::messageOf(device_.startPulses({ true, 78, 2 }, { 156, 525 })), HasSubstr("cannot make"));
	EXPECT_EQ(writes_, 0U);
}

} /* namespace */
} /* namespace parcam::fpga */
