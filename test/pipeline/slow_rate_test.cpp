/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frame rates below the sensor's own */

#include "rig.h"

namespace parcam::test {
namespace {

class SlowRates : public testing::TestWithParam<std::string>
{
};

TEST_P(SlowRates, FramesComeAtTheMeanRateAskedFor)
{
	constexpr int64_t kInterval = 140000;
	Rig rig(GetParam(), "scene: flat", quick(GetParam()));
	rig->configure({ StreamRole::Raw });
	EXPECT_GE(rig->camera().controls().at(&controls::FrameDurationLimits).max().get<int64_t>(), 60000000);

	const std::vector<Shot> shots = rig->capture(10, {}, withLimits(manual(2000, 1.0F), kInterval, kInterval));
	for (size_t i = 1; i < shots.size(); i++) {
		const double period = secondsBetween(shots[0], shots[i]) / (shots[i].sequence - shots[0].sequence);
		EXPECT_NEAR(secondsBetween(shots[0], shots[i]), i * kInterval / 1e6, period / 2 + 1e-4) << i;
		EXPECT_NEAR(shots[i].get(controls::FrameDuration), kInterval, 100);
	}
}

INSTANTIATE_TEST_SUITE_P(Sensors, SlowRates, testing::ValuesIn(sensors()), sensorName);

TEST(SlowRate, EachRequestKeepsItsExposureAndItsOwnInterval)
{
	Rig rig("lz0p3821", "scene: flat, noise: 0, lux: 100");
	rig->configure({ StreamRole::Raw });

	const auto interval = [](unsigned int request) -> int64_t { return request < 6 ? 198000 : 99000; };
	const std::vector<Shot> shots = rig->capture(10, [&](unsigned int request, ControlList &list) {
		list = withLimits(manual(request % 2 ? 8000 : 4000, 1.0F), interval(request), interval(request));
	});

	for (unsigned int i = 1; i < shots.size(); i++) {
		EXPECT_NEAR(secondsBetween(shots[i - 1], shots[i]), interval(i) / 1e6, 0.001) << i;
		EXPECT_NEAR(shots[i].level() / shots[i - 1].level(), i % 2 ? 2.0 : 0.5, 0.15) << i;
	}
}

TEST(SlowRate, ItOutlivesStopAndConfigureButNotRelease)
{
	Rig rig("lz0p3821");
	const auto framesApart = [&](const ControlList &list) {
		const std::vector<Shot> shots = rig->capture(2, {}, list);
		return shots[1].sequence - shots[0].sequence;
	};

	rig->configure({ StreamRole::Raw });
	EXPECT_EQ(framesApart(withLimits({}, 100000, 100000)), 3U);
	EXPECT_EQ(framesApart({}), 3U);
	rig->configure({ StreamRole::Raw });
	EXPECT_EQ(framesApart({}), 3U);
	rig->reacquire();
	rig->configure({ StreamRole::Raw });
	EXPECT_EQ(framesApart({}), 1U);
}

} /* namespace */
} /* namespace parcam::test */
