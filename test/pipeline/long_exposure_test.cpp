/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Exposures beyond a fixed frame: by the VVL1070's divisor, and by a longer VD for the Sharp parts */

#include "rig.h"

namespace parcam::test {

namespace {

struct LongCase {
	std::string sensor;
	std::string options;
	/* In microseconds: the mode's own frame, and the longest exposure. */
	int32_t frame;
	int32_t longest;
};

class LongExposure : public testing::TestWithParam<LongCase>
{
protected:
	static Rig makeRig(const std::string &simulate)
	{
		return Rig(GetParam().sensor, "scene: flat, defects: 0, dark_current: 0, " + simulate,
			   fmt::format("options: {{ {} }}", GetParam().options));
	}
};

/* 16 times 9 clocks at 12 MHz, for 162 x 178 + 167 pixels. 2000 lines of 780 and 900 clocks, at 12.27 and 9 MHz. */
INSTANTIATE_TEST_SUITE_P(Sensors, LongExposure,
			 testing::Values(LongCase{ "vvl1070", "", 44055, 348036 },
					 LongCase{ "lz0p3816", "longest_frame_lines: 2000, modes: normal", 33374,
						   127139 },
					 LongCase{ "lz0p3821", "longest_frame_lines: 2000", 33000, 200000 }),
			 [](const auto &instance) { return instance.param.sensor; });

TEST_P(LongExposure, PixelsFollowEachRequestOnEveryReceiver)
{
	const LongCase &sensor = GetParam();
	const std::array shares{ 1.0, 0.1, 0.1, 0.45, 0.47, 0.2, 0.8, 0.3, 0.1 };

	for (const std::string receiver : { "generic", "unicam", "sun6i" }) {
		Rig rig = makeRig("lux: 25, receiver: " + receiver);
		rig->configure({ StreamRole::Raw });
		EXPECT_EQ(rig->camera().controls().at(&controls::ExposureTime).max().get<int32_t>(), sensor.longest);

		const auto asked = [&](size_t request) { return shares[request % shares.size()] * sensor.longest; };
		const std::vector<Shot> shots =
			rig->capture(shares.size(), [&](unsigned int request, ControlList &list) {
				list = manual(static_cast<int32_t>(asked(request)), 1.0F);
			});

		for (size_t i = 0; i < shots.size(); i++) {
			SCOPED_TRACE(fmt::format("{}, request {}", receiver, i));
			ASSERT_TRUE(shots[i].good);
			EXPECT_NEAR(shots[i].get(controls::ExposureTime), asked(i), 0.01 * asked(i));
			EXPECT_GE(shots[i].get(controls::FrameDuration), shots[i].get(controls::ExposureTime));
			EXPECT_NEAR(shots[i].level() / shots[0].level(), shots[i].exposure() / shots[0].exposure(),
				    0.02);
			EXPECT_TRUE(!i || shots[i].sequence > shots[i - 1].sequence);
		}
		EXPECT_EQ(shots.back().get(controls::FrameDuration), sensor.frame);
		EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("WARN")));
	}
}

TEST_P(LongExposure, AeSlowsDownOnlyWithinTheLimits)
{
	const LongCase &sensor = GetParam();
	Rig rig = makeRig("lux: 0.5");
	rig->configure({ StreamRole::Raw });
	ASSERT_EQ(rig->start(), 0);

	const auto settleWithin = [&](int64_t longest) {
		return rig
			->stream(16,
				 [&](unsigned int, ControlList &list) { list = withLimits({}, sensor.frame, longest); })
			.back();
	};

	EXPECT_EQ(rig->stream(8).back().get(controls::FrameDuration), sensor.frame);
	EXPECT_NEAR(settleWithin(1000000).get(controls::ExposureTime), sensor.longest, 0.01 * sensor.longest);

	const Shot limited = settleWithin(100000);
	EXPECT_GT(limited.get(controls::ExposureTime), 85000);
	EXPECT_LE(limited.get(controls::FrameDuration), 100050);

	EXPECT_EQ(settleWithin(sensor.frame).get(controls::FrameDuration), sensor.frame);
	rig->stop();
}

TEST_P(LongExposure, TwoExposuresGoOnAlternating)
{
	Rig rig = makeRig("lux: 0.5");
	rig->configure({ StreamRole::Raw });

	ControlList list = withLimits({}, GetParam().frame, 1000000);
	list.set(controls::HdrMode, controls::HdrModeMultiExposureUnmerged);
	const std::vector<Shot> shots = rig->capture(24, {}, list);

	ASSERT_TRUE(shots[23].good);
	EXPECT_NE(shots[22].get(controls::HdrChannel), shots[23].get(controls::HdrChannel));
	EXPECT_GT(std::max(shots[22].exposure(), shots[23].exposure()), 0.9 * GetParam().longest);
	EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("WARN")));
}

TEST(Divisor, OnlyTheListedModesAreUsed)
{
	Rig rig("vvl1070", "", "options: { modes: [160x160-div4, 160x160-div8, 120x120-div16] }");
	rig->configure({ StreamRole::Raw });

	const Shot shot = rig->capture(1, {}, manual(1000000, 1.0F))[0];
	EXPECT_EQ(shot.get(controls::ExposureTime), 174018);
	/* 159 lines of 178 pixels, at 8 times 9 clocks each. In nanoseconds. */
	EXPECT_EQ(shot.get(controls::draft::SensorRollingShutterSkew), 169812000);
}

} /* namespace */

} /* namespace parcam::test */
