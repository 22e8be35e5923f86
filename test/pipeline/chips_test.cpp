/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The whole camera on chips and boards at the edges of what the drivers allow */

#include "rig.h"

namespace parcam::test {
namespace {

/* In flat light, the level for each microsecond and unit of gain is the same in every frame. */
void expectPixelsToMatchMetadata(Rig &rig)
{
	rig->configure({ StreamRole::Raw });
	const std::vector<Shot> shots = rig->capture(12, [](unsigned int request, ControlList &list) {
		list = manual(6000 + 3000 * (request * 2 % 3), 1.0F);
	});

	for (const Shot &shot : shots)
		EXPECT_NEAR(shot.level() / shot.exposure() / (shots[0].level() / shots[0].exposure()), 1.0, 0.02);
	EXPECT_GT(shots[1].exposure(), 1.8 * shots[0].exposure());
}

TEST(Chips, AnExposureMayShowInTheFrameOfItsWrite)
{
	Rig rig("imx322", "scene: flat, extra_shutter_delay: -1",
		"control: { bus: spi }, options: { modes: 720p30-12, shutter_delay: 0 }");
	expectPixelsToMatchMetadata(rig);
}

TEST(Chips, TheVvl1070NeedsNoHeader)
{
	Rig rig("vvl1070", "scene: flat, lux: 1000, header: false", "options: { output: analogue, header: false }");
	expectPixelsToMatchMetadata(rig);
}

/* The count that gives a frame its gain also exposes the next. */
TEST(Chips, TheVvl1070AlternatesGainWithAShortExposure)
{
	Rig rig("vvl1070", "scene: flat, lux: 20", "options: { output: analogue }");
	rig->configure({ StreamRole::Raw });
	const std::vector<Shot> shots = rig->capture(8, [](unsigned int request, ControlList &list) {
		list = request % 2 ? manual(20'000, 1.0F) : manual(43'500, 4.0F);
	});

	for (size_t i = 0; i < shots.size(); i++)
		EXPECT_NEAR(shots[i].exposure() / (i % 2 ? 20'000 : 4 * 43'500), 1.0, 0.05) << i;
}

TEST(Chips, AutoExposureSettlesWithNoHeader)
{
	for (const int lux : { 20, 3000 }) {
		Rig rig("vvl1070", fmt::format("lux: {}, header: false", lux),
			"options: { output: analogue, header: false }");
		rig->configure({ StreamRole::Raw });

		const std::vector<Shot> shots = rig->capture(20);
		EXPECT_EQ(shots.back().get(controls::AeState), controls::AeStateConverged);
		EXPECT_EQ(shots.back().exposure(), shots[15].exposure());
	}
}

TEST(Chips, TheVvl1070sOwnAutoExposureDeliversEveryFrame)
{
	Rig rig("vvl1070", "lux: 3000", "options: { auto_exposure: true }");
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(200);
	EXPECT_EQ(shots.back().sequence - shots.front().sequence, 199U);
	EXPECT_THAT(rig.log(), testing::Not(testing::HasSubstr("WARN")));
}

} /* namespace */
} /* namespace parcam::test */
