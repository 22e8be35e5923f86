/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Orientation, white balance and the picture controls */

#include <set>

#include <libcamera/internal/bayer_format.h>

#include "rig.h"

namespace parcam::test {
namespace {

using libcamera::Orientation;

enum Channel {
	Red,
	Green,
	Blue,
};

/* Grey, with red at the top left, green at the top right and blue at the bottom left. */
std::string writeScene(const Scratch &scratch)
{
	std::string bytes = "P6 96 72 255\n";
	for (int y = 0; y < 72; y++) {
		for (int x = 0; x < 96; x++) {
			const bool top = y > 12 && y < 30, bottom = y > 42 && y < 60;
			const bool left = x > 18 && x < 40, right = x > 56 && x < 78;
			bytes += top && left ? "\xb0\x30\x30"
					     : (top && right ? "\x30\xb0\x30"
							     : (bottom && left ? "\x30\x30\xb0" : "\x80\x80\x80"));
		}
	}
	return "scene: " + scratch.write("scene.ppm", bytes);
}

void configureRgb(Rig &rig)
{
	const auto config = rig->generate({ StreamRole::Viewfinder });
	config->at(0).pixelFormat = formats::BGR888;
	rig->configure(*config);
}

/* Which sample of the 2x2 cells is the largest, around a place. */
unsigned int brightestSite(const Picture &raw, double x, double y)
{
	const unsigned int left = static_cast<unsigned int>(x * raw.config.size.width) & ~1U;
	const unsigned int top = static_cast<unsigned int>(y * raw.config.size.height) & ~1U;

	std::array<unsigned int, 4> sums{};
	for (unsigned int i = 0; i < 64; i++)
		sums[(i / 8 % 2) * 2 + i % 2] += raw.sample(left + i % 8, top + i / 8);
	return std::ranges::max_element(sums) - sums.begin();
}

class BayerAndFlips : public testing::TestWithParam<std::tuple<std::string, std::string>>
{
};

TEST_P(BayerAndFlips, RedStaysRedAndTheRawFormatAgrees)
{
	const auto &[sensor, order] = GetParam();
	const Scratch scratch;
	Rig rig(sensor, writeScene(scratch) + ", bayer: " + order, "options: { bayer_order: " + order + " }");

	for (Orientation orientation : { Orientation::Rotate0, Orientation::Rotate0Mirror, Orientation::Rotate180Mirror,
					 Orientation::Rotate180 }) {
		const auto config = rig->generate({ StreamRole::Raw, StreamRole::Viewfinder });
		config->at(1).pixelFormat = formats::BGR888;
		config->orientation = orientation;
		rig->configure(*config);
		ASSERT_EQ(config->orientation, orientation);

		const Shot shot = rig->capture(6).back();
		const Picture &picture = shot.pictures[1];
		const double x =
			orientation == Orientation::Rotate0Mirror || orientation == Orientation::Rotate180 ? 0.7 : 0.3;
		const double y = orientation == Orientation::Rotate180Mirror || orientation == Orientation::Rotate180
					 ? 0.7
					 : 0.3;

		EXPECT_GT(picture.colour(Red, x, y),
			  2 * std::max(picture.colour(Green, x, y), picture.colour(Blue, x, y)))
			<< orientation;
		EXPECT_GT(picture.colour(Green, 1 - x, y), 2 * picture.colour(Red, 1 - x, y)) << orientation;
		EXPECT_GT(picture.colour(Blue, x, 1 - y), 2 * picture.colour(Red, x, 1 - y)) << orientation;

		/* "SRGGB12" names the sites in reading order. */
		const std::string format = shot.pictures[0].config.pixelFormat.toString();
		EXPECT_EQ(format.at(1 + brightestSite(shot.pictures[0], x, y)), 'R') << format << ' ' << orientation;
	}
}

INSTANTIATE_TEST_SUITE_P(Sensors, BayerAndFlips,
			 testing::Combine(testing::Values("imx322", "lz0p3816", "lz0p3821"),
					  testing::Values("RGGB", "GRBG", "GBRG", "BGGR")));

struct Place {
	double x;
	double y;
};

/* As libcamera's documentation draws them: a turn clockwise, and then a mirror. */
Place shownAt(Place place, unsigned int quarterTurns, bool mirror = false)
{
	for (unsigned int i = 0; i < quarterTurns; i++)
		place = { 1 - place.y, place.x };
	return { mirror ? 1 - place.x : place.x, place.y };
}

void expectScene(const Picture &picture, unsigned int quarterTurns, bool mirror = false)
{
	for (const auto &[channel, place] :
	     { std::pair(Red, Place{ 0.3, 0.3 }), { Green, { 0.7, 0.3 } }, { Blue, { 0.3, 0.7 } } }) {
		const auto [x, y] = shownAt(place, quarterTurns, mirror);
		EXPECT_GT(picture.colour(channel, x, y), 2 * picture.colour((channel + 1) % 3, x, y))
			<< quarterTurns << " turns, mirror " << mirror << ", channel " << channel;
	}
}

TEST(Picture, QuarterTurnsShowTheWholeViewAndLeaveTheRawStreamAsItIsRead)
{
	const Scratch scratch;
	Rig rig("lz0p3821", writeScene(scratch));

	for (const auto &[orientation, turns, mirror] : { std::tuple(Orientation::Rotate90, 1, false),
							  { Orientation::Rotate90Mirror, 1, true },
							  { Orientation::Rotate270, 3, false },
							  { Orientation::Rotate270Mirror, 3, true } }) {
		const auto config =
			rig->generate({ StreamRole::Raw, StreamRole::Viewfinder, StreamRole::StillCapture });
		const std::string raw = config->at(0).toString();
		config->at(1).pixelFormat = formats::BGR888;
		config->at(1).size = { 144, 176 };
		config->orientation = orientation;
		rig->configure(*config);

		ASSERT_EQ(config->orientation, orientation);
		EXPECT_EQ(config->at(0).toString(), raw);
		EXPECT_EQ(config->at(1).size, libcamera::Size(144, 176));
		EXPECT_EQ(config->at(2).size, libcamera::Size(288, 352));

		const Shot shot = rig->capture(6).back();
		expectScene(shot.pictures[1], turns, mirror);
		expectScene(shot.pictures[2], turns, mirror);
		EXPECT_EQ(config->at(0).pixelFormat.toString().at(1 + brightestSite(shot.pictures[0], 0.3, 0.3)), 'R');
		EXPECT_EQ(shot.get(controls::ScalerCrop),
			  rig->camera().controls().at(&controls::ScalerCrop).max().get<libcamera::Rectangle>());
	}
}

/* The property is the turn anticlockwise that sets the picture upright. */
TEST(Picture, ACameraIsTurnedUprightHoweverItIsMounted)
{
	const Scratch scratch;
	for (unsigned int turns = 1; turns < 4; turns++) {
		Rig rig("lz0p3821", writeScene(scratch), fmt::format("rotation: {}", 90 * turns));
		EXPECT_EQ(rig->generate({ StreamRole::Viewfinder })->orientation, Orientation::Rotate0);
		configureRgb(rig);

		const Picture picture = rig->capture(6).back().pictures[0];
		EXPECT_EQ(picture.config.size.width, turns % 2 ? 288 : 352);
		expectScene(picture, 4 - turns);
	}
}

TEST(Picture, ASidewaysCameraStillGivesItsPictureAsMounted)
{
	const Scratch scratch;
	Rig rig("lz0p3821", writeScene(scratch), "rotation: 90");
	EXPECT_EQ(rig->generate({ StreamRole::Raw })->orientation, Orientation::Rotate90);

	const auto config = rig->generate({ StreamRole::StillCapture });
	config->orientation = Orientation::Rotate90;
	rig->configure(*config);
	EXPECT_EQ(config->at(0).size, libcamera::Size(352, 288));
	expectScene(rig->capture(6).back().pictures[0], 0);
}

TEST(Picture, OnlyTheStillRoleAndHighQualityGiveEveryPixelItsOwnColour)
{
	Rig rig("lz0p3821");
	const auto config = rig->generate({ StreamRole::Viewfinder, StreamRole::StillCapture });
	config->at(0).pixelFormat = formats::BGR888;
	rig->configure(*config);

	const Shot fast = rig->capture(3).back();
	EXPECT_FALSE(fast.pictures[0].bytes == fast.pictures[1].bytes);

	ControlList list(controls::controls);
	list.set(controls::draft::NoiseReductionMode, controls::draft::NoiseReductionModeHighQuality);
	const Shot best = rig->capture(3, {}, list).back();
	EXPECT_TRUE(best.pictures[0].bytes == best.pictures[1].bytes);
}

TEST(Picture, SixteenBitStreamsAreTheStillWithMoreSteps)
{
	/* The sample that holds the first of the 8-bit stream's, which is red or luma. */
	for (const auto &[sensor, wide, narrow, first] :
	     { std::tuple("lz0p3821", formats::BGR161616, formats::BGR888, 0),
	       { "lz0p3821", formats::RGB161616, formats::BGR888, 2 },
	       { "lz0p3821", formats::R16, formats::R8, 0 },
	       { "adcs1121", formats::R16, formats::R8, 0 } }) {
		Rig rig(sensor);
		const auto config =
			rig->generate({ StreamRole::StillCapture, StreamRole::Viewfinder, StreamRole::Raw });
		config->at(0).pixelFormat = narrow;
		config->at(1).pixelFormat = wide;
		config->at(2).pixelFormat = formats::R16;
		rig->configure(*config);
		ASSERT_EQ(config->size(), 3);
		ASSERT_EQ(config->at(1).pixelFormat, wide);
		EXPECT_EQ(config->at(2).colorSpace, libcamera::ColorSpace::Raw);

		const Shot shot = rig->capture(6).back();
		const std::vector<uint8_t> &bytes = shot.pictures[0].bytes;
		std::set<unsigned int> steps;
		for (size_t i = 0; i < bytes.size(); i += narrow == formats::R8 ? 1 : 3) {
			const unsigned int word = shot.pictures[1].sample(i + first, 0);
			ASSERT_NEAR(word / 257.0, bytes[i], 1.5) << sensor << ' ' << wide << ' ' << i;
			steps.insert(word);
		}
		EXPECT_GT(steps.size(), 1000);
	}
}

TEST(Picture, MonoWorksRawAndProcessedAtBothDepths)
{
	Rig rig("adcs2121", "scene: flat");

	for (libcamera::PixelFormat raw : { formats::R8, formats::R10 }) {
		const auto config = rig->generate({ StreamRole::Raw, StreamRole::StillCapture });
		config->at(0).pixelFormat = raw;
		ASSERT_EQ(config->validate(), CameraConfiguration::Valid);
		ASSERT_EQ(config->at(1).pixelFormat, formats::R8);
		rig->configure(*config);

		const Shot shot = rig->capture(10).back();
		const double linear = shot.level() * shot.get(controls::DigitalGain);
		EXPECT_NEAR(linear, 0.25, 0.1);
		EXPECT_NEAR(shot.pictures[1].mean(), 255 * (1.055 * std::pow(linear, 1 / 2.4) - 0.055), 6);
	}
}

TEST(Picture, GreyIsGreyUnderAnyLight)
{
	const Scratch scratch;
	for (const char *sensor : { "imx322", "lz0p3816", "lz0p3821" }) {
		for (int kelvin : { 2800, 4500, 7000 }) {
			Rig rig(sensor, fmt::format("{}, temperature: {}", writeScene(scratch), kelvin));
			configureRgb(rig);

			const Shot shot = rig->capture(10).back();
			const Picture &picture = shot.pictures[0];
			EXPECT_NEAR(picture.colour(Red, 0.5, 0.5), picture.colour(Green, 0.5, 0.5), 5)
				<< sensor << ' ' << kelvin;
			EXPECT_NEAR(picture.colour(Blue, 0.5, 0.5), picture.colour(Green, 0.5, 0.5), 5)
				<< sensor << ' ' << kelvin;
			EXPECT_NEAR(1e6 / shot.get(controls::ColourTemperature), 1e6 / kelvin, 10) << sensor;
		}
	}
}

TEST(Picture, ManualColourControlsApplyToTheirOwnRequest)
{
	Rig rig("lz0p3821", "scene: flat");
	configureRgb(rig);

	const std::vector<Shot> shots = rig->capture(12, [](unsigned int request, ControlList &list) {
		if (request == 7) {
			list.set(controls::AwbEnable, true);
			list.set(controls::ColourGains, { 4.0F, 1.0F });
		}
		if (request == 8)
			list.set(controls::AwbEnable, false);
		if (request == 9)
			list.set(controls::ColourGains, { 4.0F, 1.0F });
		if (request == 10)
			list.set(controls::ColourCorrectionMatrix, { 0.F, 0.F, 1.F, 0.F, 1.F, 0.F, 1.F, 0.F, 0.F });
		if (request == 11)
			list.set(controls::Saturation, 0.0F);
	});

	const auto redOverBlue = [&](size_t i) {
		return shots[i].pictures[0].colour(Red, 0.5, 0.5) - shots[i].pictures[0].colour(Blue, 0.5, 0.5);
	};
	EXPECT_NEAR(redOverBlue(7), 0, 5) << "ignored while AWB runs";
	EXPECT_NEAR(redOverBlue(8), 0, 5) << "frozen";
	EXPECT_GT(redOverBlue(9), 50);
	EXPECT_EQ(shots[9].get(controls::ColourGains)[0], 4.0F);
	EXPECT_LT(redOverBlue(10), -50);
	EXPECT_NEAR(redOverBlue(11), 0, 1);
}

TEST(Picture, ScalerCropShowsThatPartOfTheArrayWhateverTheFlips)
{
	const Scratch scratch;
	Rig rig("lz0p3816", writeScene(scratch));

	for (Orientation orientation : { Orientation::Rotate0, Orientation::Rotate180, Orientation::Rotate270 }) {
		const auto config = rig->generate({ StreamRole::Viewfinder });
		config->at(0).pixelFormat = formats::BGR888;
		config->orientation = orientation;
		rig->configure(*config);

		const auto all = rig->camera().controls().at(&controls::ScalerCrop).max().get<libcamera::Rectangle>();
		const libcamera::Rectangle red(all.x + 160, all.y + 120, 80, 60);
		const Shot shot = rig->capture(6, [&](unsigned int, ControlList &list) {
					     list.set(controls::ScalerCrop, red);
				     }).back();

		EXPECT_EQ(shot.get(controls::ScalerCrop), red);
		for (double at : { 0.1, 0.9 })
			EXPECT_GT(shot.pictures[0].colour(Red, at, at), 2 * shot.pictures[0].colour(Green, at, at));
	}
}

TEST(Picture, TallPixelsShowTheWholeViewUnsquashed)
{
	const Scratch scratch;
	Rig rig("lz0p3816", writeScene(scratch), "options: { modes: [monitoring] }");
	configureRgb(rig);

	const Picture picture = rig->capture(6).back().pictures[0];
	EXPECT_EQ(picture.config.size, libcamera::Size(640, 480));
	for (const auto &[x, y] : { std::pair(0.25, 0.23), { 0.37, 0.37 } }) {
		EXPECT_GT(picture.colour(Red, x, y), 2 * picture.colour(Green, x, y));
		EXPECT_GT(picture.colour(Blue, x, 1 - y), 2 * picture.colour(Red, x, 1 - y));
	}
}

TEST(Picture, DenoiseAndSharpnessApplyToTheirOwnRequest)
{
	Rig rig("lz0p3821", "scene: flat, lux: 40");
	configureRgb(rig);

	const std::vector<Shot> shots = rig->capture(13, [](unsigned int request, ControlList &list) {
		list.set(controls::Sharpness, request == 12 ? 8.0F : 0.0F);
		list.set(controls::draft::NoiseReductionMode, request == 10
								      ? controls::draft::NoiseReductionModeHighQuality
								      : controls::draft::NoiseReductionModeOff);
	});

	const auto roughness = [&](size_t i) {
		const auto &bytes = shots[i].pictures[0].bytes;
		double sum = 0;
		for (size_t at = 3; at < bytes.size(); at++)
			sum += std::abs(bytes[at] - bytes[at - 3]);
		return sum;
	};
	EXPECT_LT(roughness(10), 0.8 * roughness(11));
	EXPECT_GT(roughness(12), 1.1 * roughness(11));
	EXPECT_EQ(shots[10].get(controls::draft::NoiseReductionMode), controls::draft::NoiseReductionModeHighQuality);
	EXPECT_EQ(shots[12].get(controls::Sharpness), 8.0F);
}

TEST(Picture, VideoGrowsCleanerWithTimeAndItsRawFramesDoNot)
{
	for (const char *sensor : { "lz0p3821", "adcs1121" }) {
		Rig rig(sensor, "scene: flat, lux: 20");
		const auto config = rig->generate({ StreamRole::Viewfinder, StreamRole::Raw });
		config->at(0).pixelFormat = formats::BGR888;
		rig->configure(*config);

		const auto film = [&](int32_t mode) {
			ControlList list = manual(10000, 4.0F);
			list.set(controls::draft::NoiseReductionMode, mode);
			return rig->capture(20, {}, list);
		};
		const auto flicker = [](const std::vector<Shot> &shots, size_t stream) {
			const auto &before = shots[18].pictures[stream].bytes;
			const auto &after = shots[19].pictures[stream].bytes;
			double sum = 0;
			for (size_t i = 0; i < after.size(); i++)
				sum += std::abs(after[i] - before[i]);
			return sum;
		};

		const std::vector<Shot> fast = film(controls::draft::NoiseReductionModeFast);
		const std::vector<Shot> off = film(controls::draft::NoiseReductionModeOff);
		EXPECT_LT(flicker(fast, 0), flicker(off, 0) / 5) << sensor;
		EXPECT_NEAR(flicker(fast, 1) / flicker(off, 1), 1.0, 0.05) << sensor;
	}
}

TEST(Picture, DetailRaisesTheFocusFigure)
{
	const auto merit = [](const std::string &simulate) {
		Rig rig("lz0p3821", simulate);
		configureRgb(rig);
		return rig->capture(8).back().get(controls::FocusFoM);
	};

	EXPECT_GT(merit(""), 10 * merit("scene: flat"));
}

TEST(Picture, TheSameSeedGivesTheSameFrames)
{
	const auto last = [](int seed) {
		Rig rig("lz0p3821", fmt::format("seed: {}, light: [{{ frame: 10, lux: 1600 }}]", seed));
		configureRgb(rig);
		return rig->capture(15).back().pictures[0].bytes;
	};

	EXPECT_TRUE(last(1) == last(1));
	EXPECT_FALSE(last(1) == last(2));
}

} /* namespace */
} /* namespace parcam::test */
