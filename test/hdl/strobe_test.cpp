/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The strobe's timer and its driver, on the pin */

#include "parcam/capture/fpga/strobe_timer.h"

#include "fpga.h"
#include "support/matchers.h"

namespace parcam::hdl {
namespace {

/*
 * The timer starts with the last bit: before the acknowledge and the stop, up to three clocks of 1.9 us.
 * Its unit is 0.8 us.
 */
constexpr double kToleranceUs = 3 * 1.9 + 0.8;

class StrobePin : public testing::TestWithParam<Design::Form>
{
protected:
	/* In microseconds, until the pin has that level, or 1000. */
	double await(bool level)
	{
		const TimePoint began = fpga_.now();
		while (fpga_.pins().strobe != level && fpga_.now() - began < 1ms)
			fpga_.sleepFor(100ns);
		return toMicroseconds(fpga_.now() - began);
	}

	Fpga fpga_{ GetParam() };
	fpga::StrobeTimer timer_{ fpga::Device({}, fpga_, fpga_) };
};

TEST_P(StrobePin, GivesOnePulseAfterItsDelay)
{
	ASSERT_OK(timer_.probe());
	EXPECT_FALSE(fpga_.pins().strobe);

	ASSERT_OK(timer_.pulse(230us, 410us));
	EXPECT_NEAR(await(true), 230.0, kToleranceUs);
	const double length = await(false);
	EXPECT_GE(length, 410.0);
	EXPECT_LT(length, 410.0 + kToleranceUs);
	EXPECT_GE(await(true), 1000.0);
}

TEST_P(StrobePin, IsProlongedWithoutABreakAndEndedByZeroOrAReset)
{
	ASSERT_OK(timer_.pulse({}, 500us));
	ASSERT_OK(timer_.pulse({}, 700us));
	EXPECT_NEAR(await(false), 700.0, kToleranceUs);

	ASSERT_OK(timer_.pulse({}, 300s));
	EXPECT_TRUE(fpga_.pins().strobe);
	ASSERT_OK(timer_.pulse({}, {}));
	EXPECT_FALSE(fpga_.pins().strobe);

	ASSERT_OK(timer_.pulse({}, 1s));
	fpga_.pulseReset();
	EXPECT_FALSE(fpga_.pins().strobe);
}

INSTANTIATE_TEST_SUITE_P(Forms, StrobePin, testing::Values(Design::Form::Source, Design::Form::Netlist));

} /* namespace */
} /* namespace parcam::hdl */
