/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Automatic exposure on a chip whose delays or gain law are not as assumed */

#include <numeric>

#include "inspector.h"

namespace parcam::test {
namespace {

constexpr std::string_view kAdvice = "add to its options: ";

/* The options that each line of advice in a log names. */
std::vector<std::string> adviceIn(const std::string &log)
{
	std::vector<std::string> advice;
	for (size_t at = log.find(kAdvice); at != std::string::npos; at = log.find(kAdvice, at)) {
		at += kAdvice.size();
		advice.push_back(log.substr(at, log.find('\n', at) - at));
	}
	return advice;
}

/* Peak to peak, in the picture's values. */
double rippleOf(std::span<const Shot> shots)
{
	std::vector<double> sums;
	for (const Shot &shot : shots)
		sums.push_back(std::accumulate(shot.pictures[0].bytes.begin(), shot.pictures[0].bytes.end(), 0.0));
	return std::ranges::max(sums) / std::ranges::min(sums) - 1.0;
}

void configureSmallPicture(Rig &rig)
{
	const auto config = rig->generate({ StreamRole::Viewfinder });
	config->at(0).size = { 64, 48 };
	config->at(0).pixelFormat = formats::BGR888;
	rig->configure(*config);
}

struct WrongDelay {
	std::string sensor;
	std::string simulate;
	std::string advice;
};

class WrongChip : public testing::TestWithParam<WrongDelay>
{
};

TEST_P(WrongChip, GivesASteadyPictureAndOneLineThatNamesTheOption)
{
	Rig rig(GetParam().sensor, GetParam().simulate, quick(GetParam().sensor));
	configureSmallPicture(rig);
	const std::vector<Shot> shots = rig->capture(100);

	/* 3% of light is 1.35% of the picture's values. */
	EXPECT_LT(rippleOf(std::span(shots).subspan(30)), 0.0135);
	EXPECT_THAT(adviceIn(rig.log()), testing::ElementsAre(testing::HasSubstr(GetParam().advice)));
}

TEST_P(WrongChip, LabelsItsFramesTrulyOnceItKnows)
{
	Rig rig(GetParam().sensor, "scene: flat, " + GetParam().simulate, quick(GetParam().sensor));
	rig->configure({ StreamRole::Raw });
	const Shot settled = rig->capture(80).back();

	/* What is learnt is the chip's, and outlives the stream. */
	rig->configure({ StreamRole::Raw });
	const auto script = [&](unsigned int request, ControlList &list) {
		list = manual(settled.get(controls::ExposureTime) / (request % 3 ? 1 : 2),
			      settled.get(controls::AnalogueGain) / (request % 5 < 2 ? 1.0F : 1.5F));
	};
	for (const Shot &shot : rig->capture(30, script))
		EXPECT_NEAR(shot.level() / shot.exposure() / (settled.level() / settled.exposure()), 1.0, 0.04)
			<< shot.sequence;
}

INSTANTIATE_TEST_SUITE_P(Delays, WrongChip,
			 testing::Values(WrongDelay{ "imx322", "extra_shutter_delay: 1", "shutter_delay: 2" },
					 WrongDelay{ "lz0p3821", "extra_shutter_delay: 1", "shutter_delay: 2" },
					 WrongDelay{ "lz0p3821", "extra_shutter_delay: -1", "shutter_delay: 0" },
					 WrongDelay{ "lz0p3821", "extra_gain_delay: 1, lux: 20", "gain_delay: 1" }),
			 [](const auto &one) { return fmt::format("{}_{}", one.param.sensor, one.index); });

TEST(SlowOrQuickChip, ReportsTheFrameDurationsThatItsTimestampsShow)
{
	for (const auto &[sensor, options] :
	     { std::pair("imx322", "modes: 720p30-12"), { "adcs1121", "live_writes: true" } }) {
		for (const int extra : { -1, 1, 2 }) {
			SCOPED_TRACE(fmt::format("{} with {}", sensor, extra));
			Rig rig(sensor, fmt::format("extra_shutter_delay: {}, lux: 20, {}", extra, wall("")),
				fmt::format("options: {{ {}, shutter_delay: {} }}", options, 1 + extra));
			rig->configure({ StreamRole::Raw });

			const std::vector<Shot> shots = rig->capture(10, [](unsigned int request, ControlList &list) {
				list = manual(std::array{ 20000, 20000, 90000, 90000, 50000 }[request % 5], 1.0F);
			});

			Inspector inspector;
			for (const Shot &shot : shots)
				inspector.inspect(shot);
			EXPECT_LT(shots.back().sequence - shots.front().sequence, 15U);
		}
	}
}

TEST(RightChip, IsNotBlamedForLightThatStepsAtThePaceOfAe)
{
	std::string steps;
	for (unsigned int step = 1; step < 60; step++)
		steps += fmt::format("{{ frame: {}, lux: {} }},", step * 2, 40 << (step * 7 % 4));

	Rig rig("lz0p3821", fmt::format("motion: 9, light: [{}]", steps));
	configureSmallPicture(rig);
	rig->capture(150);

	EXPECT_THAT(adviceIn(rig.log()), testing::IsEmpty());
}

} /* namespace */
} /* namespace parcam::test */
