/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The white curve, and what AWB learns of it */

#include <numbers>

#include "parcam/base/paths.h"

#include "ipa/algorithms/awb/curve_learner.h"
#include "ipa/algorithms/awb/illuminant_estimator.h"
#include "ipa/tuning.h"

#include "support/matchers.h"

namespace parcam::ipa {
namespace {

using isp::Statistics;
using Zones = std::vector<Statistics::Zone>;

WhiteCurve curveOf(std::string_view list)
{
	return WhiteCurve::read(yaml::Document::parse(fmt::format("curve: {}", list), "tuning")->root()["curve"]);
}

/* Red doubles and blue halves from 200 to 400 mireds. */
WhiteCurve nominal()
{
	return curveOf("[{ kelvin: 2500, red: 1, blue: 0.25 }, { kelvin: 5000, red: 0.5, blue: 0.5 }]");
}

IlluminantEstimator finderOf(const WhiteCurve &curve)
{
	IlluminantEstimator finder;
	finder.setCurve(curve);
	return finder;
}

/* One colour, in light and shade that differ with the number. */
Zones wall(Chroma colour, unsigned int number = 0)
{
	Zones zones;
	for (size_t i = 0; i < Statistics().zones.size(); i++) {
		const size_t part = i % 32 / 4 + i / 128 * 8;
		const double shade = std::sin(static_cast<double>(part * number * (part + number)));
		const double green = 0.15 * std::exp(0.6 * shade);
		zones.push_back({ static_cast<float>(green * std::exp(colour.red)), static_cast<float>(green),
				  static_cast<float>(green * std::exp(colour.blue)), 100, 0 });
	}
	return zones;
}

double miredFound(const IlluminantEstimator &finder, Chroma colour)
{
	return mired(finder.find(wall(colour), kAnyLight)->kelvin);
}

TEST(WhiteCurve, GoesStraightOnPastItsEnds)
{
	EXPECT_NEAR(std::exp(nominal().at(600).red), 2.0, 1e-9);
	EXPECT_NEAR(std::exp(nominal().at(0).blue), 1.0, 1e-9);
	EXPECT_NEAR(nominal().miredOf(Chroma{ std::log(2.0), std::log(0.125) }.warmth()), 600, 1e-6);

	/* A short last step that points sideways does not set the direction. */
	const WhiteCurve kinked = curveOf("[{ kelvin: 2500, red: 1, blue: 0.25 },"
					  " { kelvin: 4900, red: 0.55, blue: 0.5 },"
					  " { kelvin: 5000, red: 0.5, blue: 0.5 }]");
	EXPECT_NEAR(std::exp(kinked.at(0).red), 0.25, 1e-9);
}

TEST(Illuminant, GreyIsFoundFromCandlelightToBlueSky)
{
	const IlluminantEstimator finder = finderOf(nominal().extendedTo(mired(15000), mired(1800)));
	for (double kelvin : { 1800, 1900, 2000, 2300, 9000, 10000, 11000, 15000 })
		EXPECT_NEAR(miredFound(finder, nominal().at(mired(kelvin))), mired(kelvin), 5) << kelvin;
}

TEST(Illuminant, PastTheCurvesEndTheEstimateStaysThere)
{
	const IlluminantEstimator finder = finderOf(nominal());
	for (double kelvin : { 5500, 7000, 10000, 20000 })
		EXPECT_NEAR(miredFound(finder, nominal().at(mired(kelvin))), 200, 5) << kelvin;
	for (double kelvin : { 2300, 1900, 1500 })
		EXPECT_NEAR(miredFound(finder, nominal().at(mired(kelvin))), 400, 10) << kelvin;
}

TEST(Illuminant, APlainColourMakesNoCliffAsTheLightChanges)
{
	constexpr int kStep = 8;
	const IlluminantEstimator finder = finderOf(nominal().extendedTo(mired(15000), mired(1800)));

	/* Pale blue, sky blue, wood and leaves. */
	for (Chroma surface : { Chroma{ -0.25, 0.25 }, { -0.6, 0.6 }, { 0.35, -0.55 }, { -0.35, -0.7 } }) {
		std::optional<double> last;
		for (int at = 60; at < 560; at += kStep) {
			const Chroma light = nominal().at(at);
			const double found = miredFound(finder, { light.red + surface.red, light.blue + surface.blue });
			EXPECT_NEAR(found, last.value_or(found), 4 * kStep) << surface.red << " at " << at;
			last = found;
		}
	}
}

TEST(Illuminant, TheImx322sTuningTakesTheWhitesThatWereMeasuredOnOne)
{
	IlluminantEstimator finder;
	finder.readTuning(loadTuning(paths::tuningFile("imx322"), "imx322")->root()["awb"]);

	/* Light A, TL84, D50 and D65. */
	for (const auto &[red, blue] : { std::pair(0.93, 0.31), { 0.65, 0.39 }, { 0.55, 0.49 }, { 0.53, 0.60 } }) {
		const Zones card = wall({ std::log(red), std::log(blue) });
		CurveLearner learner(finder.curve());
		learner.observe({ card, finder.minLevel() });
		EXPECT_NEAR(learner.tint(), 0.0, 0.06) << red;

		const WhiteBalance found = *finderOf(learner.curve()).find(card, kAnyLight);
		EXPECT_NEAR(found.redGain * red, 1.0, 0.05) << red;
		EXPECT_NEAR(found.blueGain * blue, 1.0, 0.05) << red;
	}
}

TEST(CurveLearner, FindsAChipsTintUnderAnyLight)
{
	for (double tint : { -0.2, -0.08, 0.0, 0.11, 0.2 }) {
		CurveLearner learner(nominal());
		for (unsigned int scene = 1; scene <= 6; scene++)
			learner.observe({ wall(nominal().at(70.0 * scene).tintedBy(tint), scene), 0.02 });

		EXPECT_NEAR(learner.tint(), tint, 0.015);
		EXPECT_TRUE(learner.sure());

		const Chroma saved = curveOf(learner.curve().describe()).at(200);
		EXPECT_NEAR(saved.red, std::log(0.5) + tint / std::numbers::sqrt2, 0.015);
		EXPECT_NEAR(saved.blue, std::log(0.5) + tint / std::numbers::sqrt2, 0.015);
	}
}

TEST(CurveLearner, ALongLookAtAPaleGreenWallUndoesNothing)
{
	CurveLearner learner(nominal());
	for (unsigned int scene = 1; scene <= 4; scene++)
		learner.observe({ wall(nominal().at(250).tintedBy(0.1), scene), 0.02 });
	for (int look = 0; look < 50; look++)
		learner.observe({ wall(nominal().at(250).tintedBy(-0.1)), 0.02 });

	EXPECT_EQ(learner.scenes(), 5U);
	EXPECT_NEAR(learner.tint(), 0.1, 0.015);
}

TEST(CurveLearner, AMisleadingFirstSceneIsOutvoted)
{
	CurveLearner learner(nominal());
	learner.observe({ wall(nominal().at(250).tintedBy(-0.2)), 0.02 });
	EXPECT_FALSE(learner.sure());

	for (unsigned int scene = 1; scene <= 2; scene++)
		learner.observe({ wall(nominal().at(250).tintedBy(0.05), scene), 0.02 });
	EXPECT_NEAR(learner.tint(), 0.05, 0.02);
}

TEST(CurveLearner, TheDarkTeachesNothing)
{
	CurveLearner learner(nominal());
	learner.observe({ Zones(Statistics().zones.size(), { 0.002F, 0.001F, 0.002F, 100, 0 }), 0.02 });
	EXPECT_EQ(learner.scenes(), 0U);
	EXPECT_EQ(learner.tint(), 0.0);
}

} /* namespace */
} /* namespace parcam::ipa */
