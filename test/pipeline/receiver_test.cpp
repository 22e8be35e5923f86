/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every sensor through each receiver's rules */

#include "rig.h"

namespace parcam::test {
namespace {

class Receiver : public testing::TestWithParam<std::string>
{
protected:
	static std::string through(const std::string &keys) { return keys + ", receiver: " + GetParam(); }
};

TEST_P(Receiver, GivesTheSamePixelsAsAnyOther)
{
	const std::pair<std::string, std::string> cameras[] = {
		{ "imx322", "" },
		{ "imx322", "options: { modes: 720p60-10 }" },
		{ "imx322", "options: { modes: 720p30-12, xhs_clocks: 128, xvs_lines: 8 }" },
		{ "adcs1121", "" },
		{ "adcs2121", "" },
		{ "lz0p3816", "" },
		{ "lz0p3821", "" },
		{ "vvl1070", "" },
		{ "vvl1070", "options: { output: serial }" },
	};

	for (const auto &[sensor, keys] : cameras) {
		SCOPED_TRACE(sensor + " " + keys);
		const auto pixels = [](const std::string &name, const std::string &simulate, const std::string &more) {
			Rig rig(name, simulate, more);
			rig->configure({ StreamRole::Raw });
			const Shot shot = rig->capture(1, {}, manual(8000, 1.0F)).back();
			EXPECT_TRUE(shot.good);
			EXPECT_GT(shot.level(), 0.05);
			EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("WARN")));
			return shot.pictures.at(0).bytes;
		};

		/* The pulses' widths must not move the picture either. */
		const std::string plain = keys.find("xvs") == std::string::npos ? keys : quick(sensor);
		const std::vector<uint8_t> expected = pixels(sensor, "ideal: true", plain);
		EXPECT_TRUE(pixels(sensor, through("ideal: true"), keys) == expected);
	}
}

TEST_P(Receiver, ExposureFollowsEachRequest)
{
	for (const std::string &sensor : sensors()) {
		SCOPED_TRACE(sensor);
		Rig rig(sensor, through("scene: flat"), quick(sensor));
		rig->configure({ StreamRole::Raw });

		const std::vector<Shot> shots = rig->capture(12, [](unsigned int request, ControlList &list) {
			list = manual(request % 2 ? 9000 : 14000, 1.0F);
		});
		for (size_t i = 0; i < shots.size(); i++) {
			EXPECT_NEAR(shots[i].get(controls::ExposureTime), i % 2 ? 9000 : 14000, 700);
			EXPECT_NEAR(shots[i].level() / shots[i].exposure() / (shots[0].level() / shots[0].exposure()),
				    1.0, 0.03);
		}
		EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("WARN")));
	}
}

/* By frame length up to four frames, then by sub-frames. The gain keeps the level in range. */
TEST_P(Receiver, LongExposuresHaveTheirLightAndTheirNumbers)
{
	const std::pair<int32_t, float> steps[] = {
		{ 300'000, 100.0F },
		{ 120'000, 100.0F },
		{ 31'000'000, 1.0F },
		{ 31'000'000, 1.0F },
		{ 1'000'000, 30.0F },
		{ 100'000, 100.0F },
	};

	Rig rig("imx322", through("scene: flat, ideal: true, lux: 0.3"), quick("imx322"));
	rig->configure({ StreamRole::Raw });
	const std::vector<Shot> shots = rig->capture(std::size(steps), [&](unsigned int request, ControlList &list) {
		const auto [microseconds, gain] = steps[std::min<size_t>(request, std::size(steps) - 1)];
		list = manual(microseconds, gain);
	});

	for (size_t i = 0; i < shots.size(); i++) {
		SCOPED_TRACE(i);
		EXPECT_NEAR(shots[i].get(controls::ExposureTime), steps[i].first, steps[i].first * 0.001);
		EXPECT_NEAR(shots[i].level() / shots[i].exposure() / (shots[0].level() / shots[0].exposure()), 1.0,
			    0.02);
	}

	EXPECT_EQ(shots[3].sequence, shots[2].sequence + 1);
	EXPECT_NEAR(secondsBetween(shots[2], shots[3]), 31.0, 0.05);
	EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("WARN")));
}

TEST_P(Receiver, AShorterRequestBreaksOffALongExposure)
{
	Rig rig("imx322", through("scene: flat, lux: 0.1"), quick("imx322"));
	rig->configure({ StreamRole::Raw });
	ASSERT_EQ(rig->start(), 0);

	const Shot slow = rig->stream(1, [](unsigned int, ControlList &list) { list = manual(4000000, 1.0F); })[0];
	const Shot fast = rig->stream(1, [](unsigned int, ControlList &list) { list = manual(10000, 1.0F); })[0];
	EXPECT_NEAR(fast.get(controls::ExposureTime), 10000, 50);
	EXPECT_LT(secondsBetween(slow, fast), 1.0);
	EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("WARN")));
	rig->stop();
}

INSTANTIATE_TEST_SUITE_P(Boards, Receiver, testing::Values("unicam", "cfe", "sun6i"), sensorName);

TEST(Receivers, UnicamRefusesFramesLongerThanItsBuffersCanBe)
{
	Rig rig("imx322", "receiver: unicam", "options: { sync: programmable_slave }");
	rig->configure({ StreamRole::Raw });
	EXPECT_LT(rig->start(), 0);
	EXPECT_THAT(rig.log(), testing::HasSubstr("options.sync"));
}

} /* namespace */
} /* namespace parcam::test */
