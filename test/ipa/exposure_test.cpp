/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parts of exposure control, on statistics that are made by hand */

#include <functional>

#include "ipa/algorithms/ae/exposure_controls.h"
#include "ipa/algorithms/ae/exposure_split.h"
#include "ipa/algorithms/ae/flicker_detector.h"
#include "ipa/algorithms/ae/metering.h"
#include "ipa/algorithms/ae/scene_model.h"
#include "ipa/raw_levels.h"

#include <libcamera/control_ids.h>

#include "support/matchers.h"

namespace parcam::ipa {
namespace {

namespace controls = libcamera::controls;
using isp::Statistics;

yaml::Node section(const std::string &text)
{
	return yaml::Document::parse(text, "test")->root();
}

/* A grey scene whose zones are each of one level, clipped as a sensor would. */
Statistics expose(const std::function<double(size_t)> &levelOf)
{
	Statistics statistics;
	for (size_t i = 0; i < kZones; i++) {
		const auto level = static_cast<float>(std::min(levelOf(i), 1.0));
		statistics.zones[i] = { level, level, level, 100, level > Statistics::kClipLevel ? 100U : 0U };
		statistics.histogram[std::clamp(static_cast<int>(level * Statistics::kBins), 0, 255)] += 100;
	}
	return statistics;
}

/* From 0.02 to 0.62. */
double gradient(size_t zone)
{
	return 0.02 + 0.6 * static_cast<double>(zone) / kZones;
}

TEST(SceneModel, RadianceDoesNotDependOnTheExposure)
{
	const SceneModel model;
	const Radiances a = model.observe(expose(gradient), 0.01, 0.0);
	const Radiances b = model.observe(expose([](size_t i) { return gradient(i) / 4; }), 0.0025, 0.0);
	EXPECT_NEAR(a.radiance[500], 100 * gradient(500), 1e-3);
	EXPECT_NEAR(b.radiance[500], a.radiance[500], 1e-3);
}

TEST(SceneModel, ReadsClippedZonesFromTheSceneThatItKnows)
{
	SceneModel model;
	model.remember(expose(gradient));
	const Radiances scene = model.observe(expose([](size_t i) { return 8 * gradient(i); }), 1.0, 0.0);
	EXPECT_NEAR(scene.radiance.back(), 8 * gradient(kZones - 1), 0.01);
}

TEST(SceneModel, NeverOverestimatesAKnownSceneThatClipsWhole)
{
	SceneModel model;
	model.remember(expose(gradient));
	const Radiances scene = model.observe(expose([](size_t i) { return 64 * gradient(i); }), 1.0, 0.0);
	EXPECT_GT(scene.radiance.back(), 24 * gradient(kZones - 1));
	EXPECT_LT(scene.radiance.back(), 64 * gradient(kZones - 1));
}

TEST(SceneModel, SeesThroughAnErrorInBlackInADarkFrame)
{
	SceneModel model;
	model.remember(expose(gradient));
	const Radiances scene = model.observe(expose([](size_t i) { return gradient(i) / 4 + 0.003; }), 1.0, 0.002);
	EXPECT_NEAR(scene.radiance[200] / (gradient(200) / 4), 1.0, 0.01);
}

double meter(const std::function<double(size_t)> &levelOf, const ExposureControls &controls,
	     const std::string &tuning = "target: 0.2")
{
	Metering metering;
	metering.readTuning(section(tuning));
	return metering.exposureFor(SceneModel().observe(expose(levelOf), 1.0, 0.0), controls);
}

TEST(Metering, BringsTheMeanToTheTargetAndAddsCompensation)
{
	const std::string plain = "{ target: 0.2, constraint_modes: { normal: { max_ev: 0 } } }";
	ExposureControls wanted;
	EXPECT_NEAR(meter([](size_t) { return 0.05; }, wanted, plain), 4.0, 1e-3);
	wanted.exposureValue = -1.0F;
	EXPECT_NEAR(meter([](size_t) { return 0.05; }, wanted, plain), 2.0, 1e-3);
}

TEST(Metering, SpotLooksAtTheCentreAndMatrixAtEverything)
{
	const auto darkCentre = [](size_t i) {
		return std::abs(static_cast<int>(i % 32) - 16) < 7 && std::abs(static_cast<int>(i / 32) - 12) < 6 ? 0.02
														  : 0.2;
	};
	const std::string plain = "{ target: 0.2, constraint_modes: { normal: { max_ev: 0 } } }";

	ExposureControls wanted;
	wanted.meteringMode = controls::MeteringSpot;
	EXPECT_NEAR(meter(darkCentre, wanted, plain), 10.0, 0.1);
	wanted.meteringMode = controls::MeteringMatrix;
	EXPECT_NEAR(meter(darkCentre, wanted, plain), 0.2 / (0.2 - 0.18 * 13 * 11 / kZones), 0.01);
}

TEST(Metering, ConstraintsProtectHighlightsOrLiftShadows)
{
	const auto window = [](size_t i) { return i < 40 ? 0.9 : (i < 300 ? 0.02 : 0.1); };
	ExposureControls wanted;
	wanted.constraintMode = controls::ConstraintHighlight;
	EXPECT_NEAR(0.9 * meter(window, wanted), 0.5, 0.01);
	wanted.constraintMode = controls::ConstraintShadows;
	EXPECT_NEAR(0.02 * meter(window, wanted), 0.12, 0.002);
}

class Split : public testing::Test
{
protected:
	void use(const std::string &entry)
	{
		sensor_ = sensor::describe(section(entry));
		split_.readTuning(section(""));
		fitExposureControls(controls_, laws());
	}

	const sensor::Laws &laws() const { return *sensor_->modes().front().laws; }

	/* Milliseconds and gain, for an exposure in milliseconds times gain. */
	std::pair<double, double> split(double exposure, std::optional<Duration> flicker = {}) const
	{
		const sensor::Settings settings = split_.split(exposure / 1000, laws(), controls_, flicker).settings;
		return { laws().exposure(settings.shutter) / 1ms, laws().gain(settings.gain) };
	}

	std::unique_ptr<sensor::Description> sensor_;
	ExposureSplit split_;
	ExposureControls controls_;
};

TEST_F(Split, OpensTheShutterBeforeItRaisesGainAndKeepsTheFrameRate)
{
	use("sensor: imx322");
	EXPECT_THAT(split(20), testing::Pair(testing::DoubleNear(20, 0.03), 1.0));
	EXPECT_THAT(split(200), testing::Pair(testing::DoubleNear(32.8, 0.6), testing::DoubleNear(6.1, 0.15)));
	EXPECT_THAT(split(1e6), testing::Pair(testing::DoubleNear(33.3, 0.1), testing::DoubleNear(125.9, 0.1)));
}

TEST_F(Split, UsesLongerFramesOnlyIfAllowed)
{
	use("sensor: imx322");
	controls_.frames.limited = true;
	controls_.frames.max = laws().frameCode(1s, sensor::Rounding::Down);
	EXPECT_THAT(split(2000), testing::Pair(testing::DoubleNear(500, 20), testing::DoubleNear(4, 0.15)));
}

TEST_F(Split, TakesMoreThanFourSecondsOnlyInTheLongMode)
{
	use("sensor: imx322");
	controls_.frames.limited = true;
	EXPECT_THAT(split(40000), testing::Pair(testing::DoubleNear(4000, 150), testing::DoubleNear(10, 0.4)));
	controls_.exposureMode = controls::ExposureLong;
	EXPECT_THAT(split(40000), testing::Pair(testing::DoubleNear(40000, 150), 1.0));
}

TEST_F(Split, NeverGivesMoreThanAskedNorMuchLess)
{
	for (const char *entry : { "sensor: imx322", "sensor: adcs2121", "sensor: lz0p3816",
				   "{ sensor: vvl1070, options: { output: analogue } }" }) {
		use(entry);
		for (double exposure = 0.5; exposure < 800; exposure *= 1.07) {
			const auto [time, gain] = split(exposure);
			EXPECT_LE(time * gain, exposure * 1.0001) << entry;
			EXPECT_GT(time * gain, exposure * 0.85) << entry;
		}
	}
}

TEST_F(Split, TakesWholeFlickerPeriodsWhereOneFits)
{
	use("sensor: imx322");
	EXPECT_THAT(split(27, 10ms), testing::Pair(testing::DoubleNear(20, 0.02), testing::DoubleNear(1.33, 0.03)));
	EXPECT_THAT(split(7, 10ms), testing::Pair(testing::DoubleNear(7, 0.03), 1.0));
}

/* Feeds the detector a striped scene, with the light summed over each band's exposure. */
std::optional<Duration> watch(double hertz, double depth, double fps, const std::vector<double> &exposures,
			      double stripeDrift = 0.0)
{
	constexpr double kRowSeconds = 30e-6;
	FlickerDetector detector;

	for (size_t frame = 0; frame < exposures.size(); frame++) {
		const double start = 1000.0 + static_cast<double>(frame) / fps;
		Statistics statistics;
		statistics.bandCount = 128;
		statistics.rowsPerBand = 8;

		for (int band = 0; band < 128; band++) {
			double light = 0.0;
			for (int i = 0; i < 100; i++)
				light += 1 + depth * std::sin(2 * M_PI * hertz *
							      (start + band * 8 * kRowSeconds -
							       exposures[frame] * (i + 0.5) / 100));

			/* Spaced like the bands of 100 Hz. */
			const double stripes = 1 + 0.3 * std::sin(2 * M_PI *
								  (100 * band * 8 * kRowSeconds +
								   stripeDrift * static_cast<double>(frame)));
			statistics.bands[band].fill(static_cast<float>(0.002 * light * stripes));
		}

		detector.add(statistics, { TimePoint(start * 1s), kRowSeconds * 1s, exposures[frame] * 1s });
	}

	return detector.period();
}

const std::vector<double> kSteady(8, 0.004);
const std::vector<double> kProbed{ 0.004, 0.004, 0.004, 0.004, 0.002, 0.002, 0.002, 0.004 };

TEST(FlickerDetector, TellsTheTwoFrequenciesApart)
{
	EXPECT_EQ(watch(100, 0.2, 30, kSteady), 10ms);
	EXPECT_EQ(watch(120, 0.2, 25, kSteady), Frequency{ 120.0 }.period());
	EXPECT_EQ(watch(100.2, 0.9, 30, kSteady), 10ms) << "the mains drift";
}

TEST(FlickerDetector, NeedsAChangeOfShutterToSeeBandsThatStandStill)
{
	EXPECT_EQ(watch(120, 0.2, 30, kSteady), std::nullopt);
	EXPECT_EQ(watch(120, 0.2, 30, kProbed), Frequency{ 120.0 }.period());
	EXPECT_EQ(watch(100, 0.2, 25, kProbed), 10ms);
}

TEST(FlickerDetector, IsNotFooledByStripesStillOrRolling)
{
	EXPECT_EQ(watch(100, 0.0, 30, kProbed), std::nullopt);
	for (double drift : { 0.02, 0.1, 0.5, 0.7 })
		EXPECT_EQ(watch(100, 0.0, 30, kSteady, drift), std::nullopt) << drift;
}

TEST(RawLevels, StatisticsAreRestatedForAnotherBlackAndWhite)
{
	/* Raw values of 0.3 and 0.95, metered from 0 to 1, for a frame whose range is 0.1 to 0.9. */
	isp::Statistics statistics;
	statistics.zones[0] = { 0.3F, 0.3F, 0.1F, 10, 0, 0.64F };
	statistics.zones[1] = { 0.95F, 0.95F, 0.95F, 10, 0 };
	statistics.histogram[76] = statistics.histogram[243] = 10;
	statistics.bandCount = 1;
	statistics.bands[0][0] = 0.5F;

	restate(statistics, { 0.0F, 1.0F }, { 0.1F, 0.9F });

	EXPECT_NEAR(statistics.zones[0].green, 0.25, 1e-6);
	EXPECT_NEAR(statistics.zones[0].blue, 0.0, 1e-6);
	EXPECT_NEAR(statistics.zones[0].detail, 1.0, 1e-6);
	EXPECT_NEAR(statistics.bands[0][0], 0.5, 1e-6);
	EXPECT_EQ(statistics.zones[0].clippedCells, 0U);
	EXPECT_EQ(statistics.zones[1].clippedCells, 10U);
	EXPECT_EQ(statistics.zones[2].green, 0.0F) << "an empty zone";
	EXPECT_EQ(statistics.histogram[63] + statistics.histogram[64], 10U);
	EXPECT_EQ(statistics.histogram.back(), 10U);
}

} /* namespace */
} /* namespace parcam::ipa */
