/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Local tone and the HDR modes, as an application sees them */

#include "rig.h"

namespace parcam::test {
namespace {

/* The sRGB code of a grey scene, at fractions of its size. */
using Drawing = std::function<int(double x, double y)>;

std::string drawn(const Scratch &scratch, const std::string &name, const Drawing &drawing)
{
	std::string file = "P6 320 240 255\n";
	for (unsigned int i = 0; i < 320 * 240; i++) {
		const unsigned int row = i / 320;
		file.append(3, static_cast<char>(drawing((i % 320 + 0.5) / 320, (row + 0.5) / 240)));
	}
	return scratch.write(name + ".ppm", file);
}

int backlit(double x, double y)
{
	return x > 0.3 && x < 0.7 && y > 0.3 ? 28 : 248;
}

/* A dim room, with two panes of a window that are five and six stops brighter. */
int window(double x, double y)
{
	if (x < 0.6 || x > 0.9 || y < 0.15 || y > 0.55)
		return 30;
	return x < 0.75 ? 186 : 255;
}

/* Lines of print, a tenth of the page. */
int page(double x, double y)
{
	return std::fmod(20 * y, 1.0) < 0.3 && std::fmod(40 * x, 1.0) < 0.35 ? 50 : 240;
}

class RangeRig : public Rig
{
public:
	RangeRig(const std::string &sensor, const std::string &scene, const std::string &keys = "",
		 std::optional<libcamera::ColorSpace> colourSpace = {}, const std::string &chip = "")
		: Rig(sensor, fmt::format("scene: {}, lux: 1500, {}", scene, chip), keys)
	{
		const auto config = (*this)->generate({ StreamRole::Viewfinder });
		config->at(0).pixelFormat = formats::BGR888;
		config->at(0).size = { 160, 120 };
		if (colourSpace)
			config->at(0).colorSpace = colourSpace;
		(*this)->configure(*config);
	}
};

ControlList inMode(int32_t mode)
{
	ControlList list(controls::controls);
	list.set(controls::HdrMode, mode);
	return list;
}

double greenAt(const Shot &shot, double x, double y)
{
	return shot.pictures.front().colour(1, x, y);
}

double room(const Shot &shot)
{
	return greenAt(shot, 0.3, 0.7);
}

/* A sensor that is not 4:3 crops the scene, and the picture crops that. */
std::pair<double, double> panes(const Shot &shot, const std::string &sensor)
{
	const double zoom = sensor == "imx322" || sensor == "vvl1070" ? 4.0 / 3 : 1.0;
	return { greenAt(shot, 0.5 + 0.17 * zoom, 0.38), greenAt(shot, 0.5 + 0.31 * zoom, 0.38) };
}

bool isMono(const std::string &sensor)
{
	Rig rig(sensor);
	return !rig->camera().controls().count(&controls::AwbEnable);
}

class Hdr : public testing::TestWithParam<std::string>
{
protected:
	Scratch scratch_;
};

INSTANTIATE_TEST_SUITE_P(Sensors, Hdr, testing::ValuesIn(sensors()), sensorName);

TEST_P(Hdr, ColourSensorsRaiseABacklitSubjectByDefault)
{
	const bool mono = isMono(GetParam());
	RangeRig rig(GetParam(), drawn(scratch_, "backlit", backlit));
	const std::vector<Shot> shots = rig->capture(12);

	for (const Shot &shot : { shots.front(), shots.back() }) {
		EXPECT_EQ(greenAt(shot, 0.5, 0.7) > 33, !mono) << greenAt(shot, 0.5, 0.7);
		EXPECT_THAT(greenAt(shot, 0.12, 0.5), testing::AllOf(testing::Gt(130), testing::Lt(245)));
	}
}

TEST_P(Hdr, EachModeShowsTheWindowAndTheRoomAndHoldsThemStill)
{
	RangeRig rig(GetParam(), drawn(scratch_, "window", window));

	for (int32_t mode :
	     { controls::HdrModeSingleExposure, controls::HdrModeMultiExposure, controls::HdrModeNight }) {
		const std::vector<Shot> shots = rig->capture(30, {}, inMode(mode));
		for (const Shot &shot : std::span(shots).last(8)) {
			const auto [dimmer, brighter] = panes(shot, GetParam());
			EXPECT_GT(room(shot), 70) << mode;
			EXPECT_GT(brighter - dimmer, 12) << mode;
			EXPECT_NEAR(room(shot), room(shots.back()), 0.01 * room(shot) + 0.5) << mode;
			EXPECT_NEAR(dimmer, panes(shots.back(), GetParam()).first, 0.01 * dimmer) << mode;
			EXPECT_EQ(shot.get(controls::HdrMode), mode);
		}
	}
}

TEST_P(Hdr, ExposuresAlternateAtTheFullRateAndTellTheirChannel)
{
	RangeRig rig(GetParam(), drawn(scratch_, "window", window));

	for (int32_t mode : { controls::HdrModeMultiExposureUnmerged, controls::HdrModeMultiExposure }) {
		const std::vector<Shot> shots = rig->capture(24, {}, inMode(mode));
		for (size_t i = 14; i < shots.size(); i++) {
			const bool isShort = shots[i].get(controls::HdrChannel) == controls::HdrChannelShort;
			const Shot &shorter = shots[isShort ? i : i - 1];
			const Shot &longer = shots[isShort ? i - 1 : i];

			EXPECT_EQ(shots[i].sequence, shots[i - 1].sequence + 1);
			EXPECT_EQ(shorter.get(controls::HdrChannel), controls::HdrChannelShort);
			EXPECT_EQ(longer.get(controls::HdrChannel), controls::HdrChannelLong);
			EXPECT_GT(longer.exposure(), 3 * shorter.exposure());
			EXPECT_EQ(room(shorter) < 0.7 * room(longer), mode == controls::HdrModeMultiExposureUnmerged);
		}
	}

	const Shot plain = rig->capture(1, {}, inMode(controls::HdrModeOff)).back();
	EXPECT_FALSE(plain.metadata.contains(controls::HDR_CHANNEL));
}

TEST(LocalTone, TheFirstShotOfTwoExposuresIsMerged)
{
	const Scratch scratch;
	RangeRig rig("lz0p3821", drawn(scratch, "window", window));
	const Shot shot = rig->capture(1, {}, inMode(controls::HdrModeMultiExposure)).back();

	const auto [dimmer, brighter] = panes(shot, "lz0p3821");
	EXPECT_GT(brighter - dimmer, 12);
	EXPECT_GT(room(shot), 70);
}

TEST(LocalTone, TwoExposuresComeToRestOnAChipThatIsNotAsAssumed)
{
	const Scratch scratch;
	const std::string scene = drawn(scratch, "window", window);

	for (const char *chip : { "extra_shutter_delay: 1", "extra_shutter_delay: 2, dark_current: 10",
				  "extra_gain_delay: 1, gain_error: -0.2, aperture: 11", "randomise: true, seed: 4" }) {
		const std::string sensor = std::string_view(chip).starts_with("randomise") ? "adcs1121" : "lz0p3821";
		RangeRig rig(sensor, scene, "", {}, chip);
		const std::vector<Shot> shots = rig->capture(90, {}, inMode(controls::HdrModeMultiExposure));
		for (const Shot &shot : std::span(shots).last(8)) {
			const auto [dimmer, brighter] = panes(shot, sensor);
			EXPECT_EQ(shot.get(controls::HdrMode), controls::HdrModeMultiExposure) << chip;
			EXPECT_GT(brighter - dimmer, 12) << chip;
			EXPECT_NEAR(room(shot), room(shots.back()), 3.0) << chip;
		}
	}
}

TEST(LocalTone, APrintedPageIsWhiteAndAGreyWallStaysGrey)
{
	const Scratch scratch;
	for (const char *sensor : { "imx322", "lz0p3816" }) {
		const Picture picture =
			RangeRig(sensor, drawn(scratch, "page", page))->capture(4).back().pictures.front();
		std::vector<uint8_t> codes = picture.bytes;
		std::ranges::sort(codes);
		EXPECT_GT(codes[codes.size() * 2 / 3], 190) << sensor;

		EXPECT_LT(greenAt(RangeRig(sensor, "flat")->capture(4).back(), 0.5, 0.5), 150) << sensor;
	}
}

TEST(LocalTone, ASceneThatFitsTheRangeLooksAsWithoutIt)
{
	const Scratch scratch;
	const std::string scene =
		drawn(scratch, "ramp", [](double x, double) { return static_cast<int>(40 + 160 * x); });
	const std::string off =
		"tuning: " + scratch.write("off.yaml", "{ version: 1, local_tone: { enabled: false } }");

	const Shot with = RangeRig("lz0p3816", scene)->capture(8).back();
	const Shot without = RangeRig("lz0p3816", scene, off)->capture(8).back();
	for (double x = 0.1; x < 0.95; x += 0.1)
		EXPECT_NEAR(greenAt(with, x, 0.5), greenAt(without, x, 0.5), 1.0) << x;
}

TEST(LocalTone, ManualExposureAndLinearOutputStayLiteralAndWdrOffTurnsItOff)
{
	const Scratch scratch;
	const std::string scene = drawn(scratch, "window", window);
	const auto clips = [](const Shot &shot) { return panes(shot, "lz0p3816").first > 252; };

	libcamera::ColorSpace linear = libcamera::ColorSpace::Srgb;
	linear.transferFunction = libcamera::ColorSpace::TransferFunction::Linear;
	EXPECT_TRUE(clips(RangeRig("lz0p3816", scene, "", linear)->capture(4).back()));

	RangeRig rig("lz0p3816", scene);
	EXPECT_FALSE(clips(rig->capture(4).back()));

	ControlList off(controls::controls);
	off.set(controls::WdrMode, controls::WdrOff);
	const Shot global = rig->capture(4, {}, off).back();
	EXPECT_TRUE(clips(global));

	ControlList byHand = manual(global.get(controls::ExposureTime), global.get(controls::AnalogueGain));
	byHand.set(controls::DigitalGain, global.get(controls::DigitalGain));
	byHand.set(controls::WdrMode, controls::WdrExponential);
	const Shot literal = rig->capture(4, {}, byHand).back();
	EXPECT_TRUE(clips(literal));
	EXPECT_NEAR(room(literal), room(global), 2.0);
}

TEST(LocalTone, LockingAeAndSendingItsValuesBackChangesNothing)
{
	const Scratch scratch;
	RangeRig rig("lz0p3816", drawn(scratch, "window", window));
	const Shot before = rig->capture(12).back();

	ControlList lock(controls::controls);
	lock.set(controls::AeEnable, false);
	const Shot locked = rig->capture(4, {}, lock).back();

	ControlList echo = manual(locked.get(controls::ExposureTime), locked.get(controls::AnalogueGain));
	echo.set(controls::DigitalGain, locked.get(controls::DigitalGain));
	for (const Shot &shot : { locked, rig->capture(4, {}, echo).back() }) {
		EXPECT_NEAR(room(shot), room(before), 2.0);
		EXPECT_NEAR(panes(shot, "lz0p3816").first, panes(before, "lz0p3816").first, 2.0);
	}
}

TEST(LocalTone, ExposureValueStillBrightensThePicture)
{
	const Scratch scratch;
	RangeRig rig("lz0p3816", drawn(scratch, "window", window));
	const Shot plain = rig->capture(8).back();

	ControlList list(controls::controls);
	list.set(controls::ExposureValue, 1.0F);
	const Shot brighter = rig->capture(8, {}, list).back();
	EXPECT_NEAR(brighter.exposure() / plain.exposure(), 2.0, 0.3);
	EXPECT_GT(room(brighter), room(plain) + 15);
}

/* Two frames behind it, as a share of its contrast. The film loops, and the object crosses the room in each loop. */
TEST(LocalTone, ALightOrABarThatCrossesLeavesNoGhost)
{
	constexpr unsigned int kPictures = 12;
	const auto placeIn = [](unsigned int frame) { return 0.08 + 0.07 * (frame % kPictures); };

	for (int code : { 255, 4 }) {
		const Scratch film;
		for (unsigned int frame = 0; frame < kPictures; frame++) {
			drawn(film, fmt::format("{:02}", frame), [&](double x, double y) {
				return std::abs(x - placeIn(frame)) < 0.035 && y > 0.62 && y < 0.9 ? code
												   : window(x, y);
			});
		}

		RangeRig rig("lz0p3816", film.folder());
		for (int32_t mode :
		     { controls::HdrModeOff, controls::HdrModeSingleExposure, controls::HdrModeMultiExposure }) {
			const std::vector<Shot> shots = rig->capture(30, {}, inMode(mode));
			for (const Shot &shot : std::span(shots).last(kPictures)) {
				const auto at = [&](unsigned int back) {
					return greenAt(shot, placeIn(shot.sequence + kPictures - back), 0.76);
				};
				const double contrast = std::max(std::abs(at(0) - at(6)), std::abs(at(1) - at(6)));
				EXPECT_GT(contrast, 40) << code << " in mode " << mode;
				EXPECT_LT(std::abs(at(2) - at(6)), 0.02 * contrast + 1.0)
					<< code << " in mode " << mode;
			}
		}
	}
}

} /* namespace */
} /* namespace parcam::test */
