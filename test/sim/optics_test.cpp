/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Scenes, light, lens and noise */

#include <numbers>

#include "parcam/image/image.h"
#include "support/scratch.h"

#include "adcs_rig.h"
#include "imx322_rig.h"

namespace parcam::sim::test {

namespace {

constexpr Rect kVga{ 0, 0, 640, 480 };

/* The correlation of two areas of the same size. */
double correlation(const Picture &a, const Picture &b)
{
	const Rect all{ 0, 0, a.width, static_cast<unsigned int>(a.samples.size() / a.width) };
	double product = 0.0;
	for (size_t i = 0; i < a.samples.size(); i++)
		product += static_cast<double>(a.samples[i]) * b.samples[i] / a.samples.size();

	return (product - a.mean(all) * b.mean(all)) / std::sqrt(a.variance(all) * b.variance(all));
}

TEST(Optics, TheSameSeedGivesTheSameFramesWhenEverTheyStart)
{
	const auto frame = [](int seed, Duration idle) {
		AdcsRig rig(fmt::format("seed: {}, motion: 2.5, flicker: {{ hz: 100, depth: 0.4 }}", seed));
		rig.sleep(idle);
		rig.run();
		return rig.skip(3).samples;
	};

	EXPECT_TRUE(frame(1, 0s) == frame(1, 123456789.123us));
	EXPECT_FALSE(frame(1, 0s) == frame(2, 0s));
}

TEST(Optics, NoiseFollowsTheDatasheetsElectrons)
{
	constexpr double kElectronsPerCode = 68000.0 / 1023 / 2;

	for (double lux : { 20.0, 400.0 }) {
		AdcsRig rig(fmt::format("{}, noise: true, lux: {}", kIdealFlat, lux));
		rig.gain(0x80);
		const Picture frame = rig.first();

		const double electrons = frame.mean(kVga) * kElectronsPerCode;
		const double expected = (electrons + 43 * 43) / std::pow(kElectronsPerCode, 2) + 1.0 / 12;
		EXPECT_NEAR(frame.variance(kVga) / expected, 1.0, 0.04);
	}
}

TEST(Optics, PoissonNoiseKeepsTheMeanAndTheVarianceAndIsSkewed)
{
	/* At 24 dB an electron is 5.28 codes. Poisson's third central moment is its mean, and a Gaussian's is 0. */
	constexpr double kCodesPerElectron = 15.85 / 3;
	const auto moments = [](bool poisson) {
		Imx322Rig rig(fmt::format("{}, noise: 1, lux: 0.2, poisson: {}", kIdealFlat, poisson));
		rig.stream();
		rig.write(0x301e, { 0x50 });
		rig.next();
		const Picture part = rig.payload().crop({ 49, 25, 1200, 680 });
		const double mean = part.mean({ 0, 0, 1200, 680 }, 2);

		double third = 0.0;
		for (unsigned int i = 0; i < 600 * 340; i++)
			third += std::pow((part.at(i % 600 * 2, i / 600 * 2) - mean) / kCodesPerElectron, 3);
		return std::array{ (mean - 240) / kCodesPerElectron, part.variance({ 0, 0, 1200, 680 }, 2),
				   third / (600 * 340) };
	};

	const auto [electrons, variance, third] = moments(true);
	const std::array gaussian = moments(false);
	EXPECT_THAT(electrons, testing::AllOf(testing::Gt(2), testing::Lt(10)));
	EXPECT_NEAR(electrons, gaussian[0], 0.04);
	EXPECT_NEAR(variance / gaussian[1], 1.0, 0.02);
	EXPECT_NEAR(third, electrons, 0.8);
	EXPECT_NEAR(gaussian[2], 0.0, 0.8);
}

TEST(Optics, BlurSpreadsALineByItsDeviationAndLosesNoLight)
{
	image::Image photo{ kVga.size(), Bytes(3 * kVga.size().area()) };
	for (size_t i = 0; i < 480; i++) {
		std::fill_n(&photo.rgb[(i * 640 + 100) * 3], 3, 255);
		std::fill_n(&photo.rgb[(size_t{ 100 } * 640 + i) * 3], 3, 255);
	}
	const parcam::test::Scratch scratch;
	ASSERT_OK(image::save(photo, scratch.path("lines.png")));

	const auto frame = [&](double blur) {
		AdcsRig rig(fmt::format("ideal: true, scene: {}, blur: {}", scratch.path("lines.png"), blur));
		return rig.first();
	};
	const double white = frame(0).at(100, 300);

	for (double blur : { 0.5, 2.0 }) {
		const Picture blurred = frame(blur);
		for (bool across : { true, false }) {
			double light = 0.0;
			double variance = 0.0;
			for (unsigned int i = 90; i <= 110; i++) {
				const double share = (across ? blurred.at(i, 300) : blurred.at(300, i)) / white;
				light += share;
				variance += share * std::pow(i - 100.0, 2);
			}
			EXPECT_NEAR(light, 1.0, 0.01);
			EXPECT_NEAR(std::sqrt(variance), blur, 0.03 * blur);
		}
	}
}

TEST(Optics, NoiseIsIndependentBetweenPixelsRowsAndFrames)
{
	AdcsRig rig(kIdealFlat + ", noise: 1, lux: 1500");
	const Picture first = rig.first();
	const Picture part = first.crop({ 0, 0, 600, 400 });

	EXPECT_NEAR(correlation(part, first.crop({ 1, 0, 600, 400 })), 0.0, 0.01);
	EXPECT_NEAR(correlation(part, first.crop({ 0, 1, 600, 400 })), 0.0, 0.01);
	EXPECT_NEAR(correlation(first, rig.next()), 0.0, 0.01);

	/* The means of rows scatter as those of independent pixels would. */
	const double mean = first.mean(kVga);
	double scatter = 0.0;
	for (unsigned int y = 0; y < 480; y++)
		scatter += std::pow(first.mean({ 0, y, 640, 1 }) - mean, 2) / 480;
	EXPECT_NEAR(scatter / (first.variance(kVga) / 640), 1.0, 0.25);
}

TEST(Optics, ColumnNoiseStaysPut)
{
	AdcsRig rig(kIdealFlat + ", noise: 1, lux: 5");
	rig.gain(0xff);
	const Picture first = rig.first();
	EXPECT_GT(correlation(first, rig.next()), 0.02);
}

TEST(Optics, ShadingAndDefects)
{
	const Picture shaded = AdcsRig(kIdealFlat + ", shading: on, lux: 1500").first();
	EXPECT_NEAR(static_cast<double>(shaded.at(0, 0)) / shaded.at(320, 240), 0.8, 0.005);
	EXPECT_EQ(shaded.at(0, 0), shaded.at(639, 479));

	AdcsRig rig(kIdealFlat + ", defects: 1");
	const Picture flawed = rig.first();
	const auto hot = std::ranges::count_if(flawed.samples, [&](uint16_t code) { return code > flawed.at(0, 0); });
	EXPECT_THAT(hot, testing::AllOf(testing::Ge(8), testing::Le(12)));
	EXPECT_LT(std::ranges::min(flawed.samples), 0.71 * flawed.at(0, 0));
	EXPECT_TRUE(rig.next().samples == flawed.samples);
}

TEST(Optics, NoLuxIsDark)
{
	EXPECT_EQ(std::ranges::max(AdcsRig("ideal: true, dark_current: 100, lux: 0").first().samples), 0);
}

TEST(Optics, FlickerIsIntegratedOverEachRowsExposure)
{
	/* With 87 clocks of blanking a row takes 125 us, and the light's period is 80 rows. */
	const auto column = [](unsigned int rows) {
		AdcsRig rig(kIdealFlat + ", lux: 1500, flicker: { hz: 100, depth: 0.4 }");
		rig.write(0x19, 87);
		rig.expose(rows);
		return rig.first().crop({ 0, 0, 1, 480 }).samples;
	};

	const auto [least, most] = std::ranges::minmax(column(80));
	EXPECT_EQ(least, most);

	const std::vector<uint16_t> banded = column(40);
	const auto [low, high] = std::ranges::minmax(banded);
	EXPECT_NEAR(static_cast<double>(high - low) / (high + low), 0.4 * 2 / std::numbers::pi, 0.005);
	EXPECT_TRUE(std::equal(banded.begin() + 80, banded.end(), banded.begin()));
}

TEST(Optics, StripesStandStill)
{
	AdcsRig rig("ideal: true, scene: stripes");
	const Picture first = rig.first();
	EXPECT_GT(first.at(0, 0), 2 * first.at(0, 75));
	EXPECT_EQ(first.variance({ 0, 75, 640, 1 }), 0.0);
	EXPECT_TRUE(rig.next().samples == first.samples);
}

TEST(Optics, LightStepsAndRamps)
{
	AdcsRig rig(kIdealFlat + ", lux: 100, light: [{ frame: 1, lux: 200 }, { frame: 2, temperature: 3000 }, "
				 "{ frame: 4, lux: 800, ramp: true }]");
	rig.run();

	std::vector<Picture> frames;
	for (double lux : { 100, 200, 200, 400, 800, 800 }) {
		frames.push_back(rig.next());
		EXPECT_NEAR(frames.back().truth.light.lux, lux, 1e-9);
		EXPECT_EQ(frames.back().truth.light.temperature, frames.size() > 2 ? 3000 : 5000);
		EXPECT_EQ(frames.back().at(0, 0), frames.back().at(0, 479));
	}

	EXPECT_NEAR(frames[4].at(0, 0), 2 * frames[3].at(0, 0), 1);
}

TEST(Optics, MotionPansToTheRight)
{
	AdcsRig rig("ideal: true, motion: 3");
	const Picture first = rig.first();
	EXPECT_TRUE(rig.skip(1).crop({ 6, 0, 600, 480 }).samples == first.crop({ 0, 0, 600, 480 }).samples);
}

TEST(Optics, AMovingSceneWrapsRoundUnderTheSameFilters)
{
	Imx322Rig still("ideal: true, lux: 50, scene: flat");
	Imx322Rig moving("ideal: true, lux: 50, scene: flat, motion: 333");
	still.stream(k1080p30);
	moving.stream(k1080p30);

	/* By an odd and an even number of pixels. */
	for (unsigned int frame = 0; frame < 2; frame++)
		EXPECT_TRUE(moving.payload().samples == still.payload().samples);
}

TEST(Optics, APhotographIsCroppedToFillThePicture)
{
	/* Twice as wide as the picture: white above and left of the middle, from a quarter of the way in. */
	image::Image photo{ { 160, 60 }, Bytes(size_t{ 160 } * 60 * 3) };
	for (size_t y = 0; y < 30; y++)
		std::fill_n(&photo.rgb[(y * 160 + 60) * 3], 20 * 3, 255);

	const parcam::test::Scratch scratch;
	ASSERT_OK(image::save(photo, scratch.path("photo.png")));

	AdcsRig rig(kIdealFlat);
	rig.first();
	EXPECT_FALSE(rig.simulator->setScene(scratch.path("missing.png")));
	ASSERT_OK(rig.simulator->setScene(scratch.path("photo.png")));

	const Picture frame = rig.skip(1);
	const double white = frame.at(240, 120);
	EXPECT_GT(white, 500);
	EXPECT_NEAR(frame.mean({ 160, 0, 160, 240 }) / white, 1.0, 0.03);
	EXPECT_NEAR(frame.mean(kVga) / white, 1.0 / 8, 0.005);
}

using Rgb = std::array<double, 3>;

/* Of the chart at 1080p, white-balanced on its third grey. */
Rgb patch(const Picture &frame, unsigned int column, unsigned int row)
{
	const auto raw = [&](unsigned int c, unsigned int r, unsigned int x, unsigned int y) {
		return frame.at(48 + 554 + 162 * c + x, 25 + 296 + 162 * r + y) - 240.0;
	};
	const double grey = image::toLinear(160 / 255.0);

	return { grey * raw(column, row, 0, 0) / raw(2, 3, 0, 0), grey * raw(column, row, 1, 0) / raw(2, 3, 1, 0),
		 grey * raw(column, row, 1, 1) / raw(2, 3, 1, 1) };
}

TEST(Optics, TheChartsGreysAreRightAndItsColoursAreMuted)
{
	Imx322Rig rig("ideal: true, lux: 50");
	rig.stream(k1080p30);
	const Picture frame = rig.payload();

	const int greys[] = { 243, 200, 160, 122, 85, 52 };
	for (unsigned int i = 0; i < 6; i++) {
		for (double value : patch(frame, i, 3))
			EXPECT_NEAR(255 * image::toSrgb(value), greys[i], 1.0);
	}

	/* Blue, green and red. */
	for (unsigned int i = 0; i < 3; i++) {
		const Rgb colour = patch(frame, i, 2);
		EXPECT_EQ(std::ranges::max_element(colour) - colour.begin(), 2 - i);
	}
	EXPECT_LT(255 * image::toSrgb(patch(frame, 2, 2)[0]), 175 - 5);
}

TEST(Optics, WarmLightIsRedAndTheBayerOrderCanChange)
{
	const auto redOverBlue = [](const std::string &keys) {
		Imx322Rig rig(kIdealFlat + ", " + keys);
		rig.stream();
		const Picture frame = rig.payload();
		return (frame.at(48, 25) - 240.0) / (frame.at(49, 26) - 240.0);
	};

	EXPECT_GT(redOverBlue("temperature: 2800"), 3 * redOverBlue("temperature: 6500"));
	EXPECT_NEAR(redOverBlue("bayer: RGGB") * redOverBlue("bayer: BGGR"), 1.0, 1e-9);
}

} /* namespace */

} /* namespace parcam::sim::test */
