/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The search for the light, and the tool that fits its classifier */

#include <png.h>

#include "support/matchers.h"
#include "support/scratch.h"
#include "utils/awb/fit.h"

namespace parcam::awb {
namespace {

using isp::Statistics;
using parcam::test::messageOf;
using testing::HasSubstr;

constexpr std::string_view kCamera =
	"version: 1\n"
	"awb: { curve: [{ kelvin: 2500, red: 1, blue: 0.25 }, { kelvin: 5000, red: 0.5, blue: 0.5 },\n"
	"               { kelvin: 10000, red: 0.35, blue: 0.7 }] }\n";
constexpr sensor::Range<double> kAuto{ 2500, 8000 };

ipa::IlluminantEstimator finder()
{
	ipa::IlluminantEstimator made;
	made.readTuning(yaml::Document::parse(kCamera, "tuning")->root()["awb"]);
	return made;
}

/* A surface with a grain, whose colour is that of grey under that light. */
std::vector<Statistics::Zone> surface(double kelvin, float grain)
{
	const ipa::WhiteBalance balance = finder().atTemperature(kelvin);
	std::vector<Statistics::Zone> zones;

	for (size_t i = 0; i < Statistics().zones.size(); i++) {
		const float streak = grain * std::sin(static_cast<float>(i * i));
		const float green = 0.2F * (1 - streak);
		zones.push_back({ green * (1 + streak) / static_cast<float>(balance.redGain), green,
				  green * (1 - streak) / static_cast<float>(balance.blueGain), 100, 0 });
	}
	return zones;
}

TEST(Illuminant, AGreyCardIsFoundAllAlongTheCurve)
{
	for (double kelvin : { 2600, 2800, 3300, 4100, 5000, 6500, 7700 })
		EXPECT_NEAR(1e6 / finder().find(surface(kelvin, 0), kAuto)->kelvin, 1e6 / kelvin, 4);
}

TEST(Illuminant, WoodInTheSunIsNotTakenForTungsten)
{
	const std::vector<Statistics::Zone> wood = surface(3000, 0.15F);
	const double unknown = finder().find(wood, kAuto)->kelvin;

	EXPECT_LT(unknown, 3800);
	EXPECT_EQ(finder().find(wood, kAuto, 500)->kelvin, unknown);
	EXPECT_GT(finder().find(wood, kAuto, 15000)->kelvin, 4300);
	EXPECT_LT(finder().find(wood, { 2500, 3000 }, 15000)->kelvin, 3050) << "AwbMode has the last word";
}

/* A folder of walls with a grain, each as much bluer than grey as no real collection's would be. */
class Collection : public testing::Test
{
protected:
	Collection()
	{
		std::filesystem::create_directory(scratch_.path("lights"));
		scratch_.write("lights/camera.yaml", kCamera);

		for (unsigned int i = 0; i < 22; i++) {
			const double mired = 200.0 + 7 * (i * 5 % 22);
			std::vector<uint16_t> samples;
			for (const Statistics::Zone &zone : surface(1e6 / (mired - 50), 0.15F)) {
				for (float level : { zone.red, zone.green, zone.blue })
					samples.push_back(static_cast<uint16_t>(UINT16_MAX * level));
			}

			png_image png{};
			png.version = PNG_IMAGE_VERSION;
			png.width = Statistics::kZoneColumns;
			png.height = Statistics::kZoneRows;
			png.format = PNG_FORMAT_LINEAR_RGB;
			const std::string path = scratch_.path(fmt::format("lights/{}.png", i));
			EXPECT_TRUE(png_image_write_to_file(&png, path.c_str(), 0, samples.data(), 0, nullptr));

			const ipa::WhiteBalance light = finder().atTemperature(1e6 / mired);
			list_ += fmt::format("{}.png,camera,{},{}\n", i, 1 / light.redGain, 1 / light.blueGain);
		}
	}

	Result<std::vector<Example>> load(std::string_view lastLine = "")
	{
		scratch_.write("lights/lights.csv", fmt::format("file,camera,red,blue\n{}{}", list_, lastLine));
		return loadExamples(scratch_.folder());
	}

private:
	parcam::test::Scratch scratch_;
	std::string list_;
};

TEST_F(Collection, TheFitLearnsWhatTheScenesHaveInCommon)
{
	Result<std::vector<Example>> examples = load();
	ASSERT_OK(examples);

	const ipa::IlluminantClassifier classifier = fitClassifier(std::span(*examples).first(20), Axis::AlongTheCurve);
	const std::vector<Statistics::Zone> &unseen = (*examples)[21].zones;
	const auto score = [&](const auto &candidate) { return ipa::classifierScore(classifier, candidate.features); };

	EXPECT_EQ((*examples)[21].run, 1U);
	EXPECT_NEAR(std::ranges::max(finder().candidates(unseen), {}, score).mired, 200 + 7 * 17, 10);
}

TEST_F(Collection, AWrongLineIsNamed)
{
	EXPECT_THAT(messageOf(load("0.png,camera,0,1")), HasSubstr("lights.csv:24: expected file,camera,red,blue"));
	EXPECT_THAT(messageOf(load("0.png,other,1,1")), HasSubstr("other.yaml"));
	EXPECT_THAT(messageOf(load("camera.yaml,camera,1,1")), HasSubstr("camera.yaml: Not a PNG"));
}

} /* namespace */
} /* namespace parcam::awb */
