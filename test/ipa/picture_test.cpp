/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The algorithms that shape the picture, from the tuning file to the ISP's parameters */

#include <fmt/ranges.h>

#include "ipa/controller.h"
#include "ipa/tuning.h"

#include "support/matchers.h"

namespace parcam::ipa {
namespace {

using isp::Statistics;
using testing::ElementsAre;
using testing::FloatNear;

constexpr std::string_view kCurve =
	"awb: { curve: [{ kelvin: 2500, red: 1, blue: 0.25 }, { kelvin: 5000, red: 0.5, blue: 0.5 },"
	"               { kelvin: 10000, red: 0.35, blue: 0.7 }] }\n";

/* A controller that is handed statistics, with no ISP. */
class FedIpa
{
public:
	FedIpa(std::string_view name, std::string_view tuning)
		: sensor_(sensor::describe(yaml::Document::parse(fmt::format("sensor: {}", name), "board")->root())),
		  controller_(
			  *Controller::create(*parseTuning(fmt::format("base: none\n{}", tuning), "tuning", {})))
	{
		configure({});
		paint([](unsigned int, unsigned int) { return std::array{ 0.1F, 0.2F, 0.1F }; });
	}

	void configure(const sensor::ModeRequest &request)
	{
		configuration = Configuration::of(*sensor_, *sensor_->mode(request));
		restart();
	}

	void restart()
	{
		controller_->configure(configuration);
		controller_->start(list);
		request_ = 0;
	}

	size_t modeNamed(std::string_view name) const
	{
		return std::ranges::find(sensor_->modes(), name, &sensor::Mode::name) - sensor_->modes().begin();
	}

	void paint(const std::function<std::array<float, 3>(unsigned int x, unsigned int y)> &colour)
	{
		statistics.histogram = {};
		for (unsigned int i = 0; i < statistics.zones.size(); i++) {
			const auto [red, green, blue] =
				colour(i % Statistics::kZoneColumns, i / Statistics::kZoneColumns);
			statistics.zones[i] = { red, green, blue, 100, 0 };
			statistics.histogram[static_cast<size_t>(green * Statistics::kBins)] += 100;
		}
	}

	/* Two frames, so that the second has learnt from the first. */
	const isp::Params &run(double gain = 1.0)
	{
		for (int i = 0; i < 2; i++, request_++) {
			sensor::Settings settings = controller_->plan().idle;
			settings.shutter = configuration.laws().shutterCode(5ms, sensor::Rounding::Nearest);
			settings.gain = configuration.laws().gainCode(gain, sensor::Rounding::Nearest);

			controller_->queueRequest(request_, list);

			/* The made-up frame never follows AE, so it comes until the request's patience ends. */
			for (bool taken = false; !taken; sequence_++) {
				Statistics metered = statistics;
				const FrameInfo info{ sequence_, TimePoint(sequence_ * 1s), settings, {} };
				taken = controller_->process(request_, info, metered, params_, metadata);
			}
		}
		return params_;
	}

	std::vector<std::pair<int, int>> defects()
	{
		std::vector<std::pair<int, int>> places;
		for (const isp::DefectList::Pixel &pixel : std::span(params_.defects.pixels).first(run().defects.count))
			places.emplace_back(pixel.x, pixel.y);
		return places;
	}

	Configuration configuration;
	Statistics statistics;
	ControlList list{ controls::controls };
	ControlList metadata{ controls::controls };

private:
	std::unique_ptr<sensor::Description> sensor_;
	std::unique_ptr<Controller> controller_;
	isp::Params params_;
	uint32_t request_ = 0;
	uint32_t sequence_ = 0;
};

TEST(Defects, FollowTheModesCropSkipAndFlips)
{
	FedIpa sony("imx322", "defects: { size: 1920x1080, pixels: [[400, 200], [5, 7]] }");
	EXPECT_THAT(sony.defects(), ElementsAre(std::pair(5, 7), std::pair(400, 200)));
	sony.configure({ sony.modeNamed("720p30-12"), { false, true }, {} });
	EXPECT_THAT(sony.defects(), ElementsAre(std::pair(80, 699)));

	/* Monitoring reads rows 0, 1, 4, 5 and so on. */
	FedIpa sharp("lz0p3816", "defects: { size: 640x480, pixels: [[10, 5], [11, 6]] }");
	sharp.configure({ sharp.modeNamed("monitoring"), { true, false }, {} });
	EXPECT_THAT(sharp.defects(), ElementsAre(std::pair(629, 3)));

	/* Subsampling reads those rows and columns too, or on another chip 0, 2, 4 and so on. */
	constexpr std::string_view kDefects = "defects: { pixels: [[9, 5], [14, 10], [11, 6]] }";
	FedIpa pairs("adcs2121", kDefects);
	pairs.configure({ pairs.modeNamed("320x240-10"), {}, {} });
	EXPECT_THAT(pairs.defects(), ElementsAre(std::pair(5, 3)));

	FedIpa single("adcs2121\noptions: { subsampling: single }", kDefects);
	single.configure({ single.modeNamed("320x240-10"), {}, {} });
	EXPECT_THAT(single.defects(), ElementsAre(std::pair(7, 5)));
}

TEST(Columns, FollowTheFlipAndTheGain)
{
	std::vector<double> offsets(352);
	offsets[1] = 0.01;
	FedIpa bench("lz0p3821", fmt::format("columns: {{ size: 352x288, offsets: [{}] }}", fmt::join(offsets, ",")));
	bench.configure({ 0, { true, false }, {} });

	const isp::ColumnOffsets &columns = bench.run(4.0).columns;
	EXPECT_EQ(columns.count, 352U);
	EXPECT_NEAR(columns.offsets[350], 0.01 * *bench.metadata.get(controls::AnalogueGain), 1e-6);
	EXPECT_GT(columns.offsets[350], 0.02);
	EXPECT_EQ(columns.offsets[1], 0.0F);
}

TEST(Columns, WhatWasLearntStaysWithTheArrayAndTheHistoryGoes)
{
	FedIpa bench("adcs1121", "noise: { read: 0.004 }");
	bench.configure({ 0, {}, { 24, 8, 64, 64 } });
	bench.statistics.profileColumns = 64;
	for (auto &profile : bench.statistics.profiles) {
		for (unsigned int x = 0; x < 64; x++)
			profile[x] = 0.02F + 0.002F * static_cast<float>(x * x % 7);
	}

	for (int i = 0; i < 10; i++)
		bench.run();
	const isp::ColumnOffsets learnt = bench.run().columns;
	const uint32_t sequence = bench.run().temporal.sequence;
	ASSERT_EQ(learnt.count, 64U);
	ASSERT_GT(learnt.offsets[44] - learnt.offsets[42], 0.004F);

	bench.statistics.profileColumns = 0;
	bench.list.set(controls::ScalerCrop, libcamera::Rectangle(40, 0, 64, 64));
	const isp::Params &moved = bench.run();
	EXPECT_NEAR(moved.columns.offsets[4], learnt.offsets[44], 1e-4);
	EXPECT_EQ(moved.columns.offsets[44], 0.0F);
	EXPECT_GT(moved.temporal.sequence - sequence, 500U);
}

TEST(Ccm, FollowsTheLight)
{
	FedIpa bench("imx322", fmt::format("{}ccm: {{ matrices: ["
					   "  {{ kelvin: 3000, matrix: [2, -1, 0, 0, 1, 0, 0, 0, 1] }},"
					   "  {{ kelvin: 7000, matrix: [1, 0, 0, 0, 1, 0, 0, 0, 1] }}] }}",
					   kCurve));
	bench.list.set(controls::AwbEnable, false);

	for (const auto &[kelvin, red] : { std::pair(2500, 2.0), std::pair(4000, 1.75), std::pair(8000, 1.0) }) {
		bench.list.set(controls::ColourTemperature, kelvin);
		EXPECT_NEAR(bench.run().colourMatrix[0], red, 1e-3) << kelvin;
	}
}

TEST(Shading, FollowsTheCropTheFlipAndTheLight)
{
	FedIpa bench("imx322", fmt::format("{}shading: {{ grid: 2x2, tables: [{{ kelvin: 2500, green: [1, 1, 4, 4] }},"
					   "  {{ kelvin: 10000, green: [1, 1, 4, 4], red: [1, 1, 1, 1] }}] }}",
					   kCurve));
	bench.list.set(controls::AwbEnable, false);
	bench.list.set(controls::ColourTemperature, 4000);
	bench.configure({ bench.modeNamed("720p30-12"), { false, true }, {} });

	/* 720p shows the middle two thirds. 250 mired lies midway between 400 and 100. */
	const isp::ShadingGrid &grid = bench.run().shading;
	EXPECT_TRUE(grid.enabled);
	EXPECT_FLOAT_EQ(grid.gains[1].front(), 3.5F);
	EXPECT_FLOAT_EQ(grid.gains[1].back(), 1.5F);
	EXPECT_FLOAT_EQ(grid.gains[0].front(), 2.25F);
}

TEST(Shading, TheSimulatorsLensIsNotARealCameras)
{
	FedIpa bench("imx322", "shading: { simulated: true, grid: 2x2, tables: [{ green: [1, 1, 1, 2] }] }");
	EXPECT_FALSE(bench.run().shading.enabled);

	bench.configuration.simulated = true;
	bench.restart();
	EXPECT_FLOAT_EQ(bench.run().shading.gains[1].back(), 2.0F);
}

TEST(Tables, ForAnotherSizeOnlyShadingIsKept)
{
	FedIpa bench("vvl1070", "defects: { size: 2x2, pixels: [[1, 1]] }\n"
				"columns: { size: 2x2, offsets: [0.1, 0.1] }\n"
				"shading: { size: 2x2, grid: 2x2, tables: [{ green: [1, 1, 1, 2] }] }");

	const isp::Params &params = bench.run();
	EXPECT_EQ(params.defects.count, 0U);
	EXPECT_EQ(params.columns.count, 0U);
	EXPECT_FLOAT_EQ(params.shading.gains[1].back(), 2.0F);
}

TEST(Stages, EachHasASwitch)
{
	const std::vector<double> offsets(160, 0.01);

	for (bool on : { true, false }) {
		FedIpa bench("vvl1070",
			     fmt::format("defects: {{ enabled: {0}, pixels: [[1, 1]] }}\n"
					 "columns: {{ enabled: {0}, offsets: [{1}] }}\n"
					 "shading: {{ enabled: {0}, grid: 2x2, tables: [{{ green: [1, 1, 1, 2] }}] }}\n"
					 "flare: {{ enabled: {0}, share: 0.1 }}\n"
					 "denoise: {{ enabled: {0} }}\n"
					 "sharpen: {{ enabled: {0} }}",
					 on, fmt::join(offsets, ",")));

		const isp::Params &params = bench.run();
		EXPECT_THAT((std::array{ params.defects.dynamic, params.defects.count > 0, params.columns.count > 0,
					 params.shading.enabled, params.flare[1] > 0, params.denoise[0] > 0,
					 params.sharpening.amount > 0 }),
			    testing::Each(on));
	}
}

TEST(Flare, IsAShareOfTheMeanButNoMoreThanTheDarkestPart)
{
	FedIpa bench("imx322", "flare: { share: 0.1 }");
	EXPECT_THAT(bench.run().flare,
		    ElementsAre(FloatNear(0.01, 1e-5), FloatNear(0.02, 1e-5), FloatNear(0.01, 1e-5)));

	bench.paint([](unsigned int x, unsigned int) {
		return x ? std::array{ 0.2F, 0.2F, 0.2F } : std::array<float, 3>{};
	});
	EXPECT_LT(bench.run().flare[1], 0.001);
}

TEST(Noise, GainRaisesTheProfileTheDenoiseAndTheSharpeningThreshold)
{
	FedIpa bench("imx322", "noise: { shot: 0.0001, read: 0.001, floor: 0.002 }");
	const isp::Params clean = bench.run();
	const isp::Params noisy = bench.run(8.0);
	const double gain = *bench.metadata.get(controls::AnalogueGain);

	EXPECT_NEAR(noisy.noise.variance(0.5), 0.00005 * gain + 1e-6 * gain * gain + 4e-6, 1e-8);
	EXPECT_GT(noisy.denoise[0], clean.denoise[0]);
	EXPECT_GT(noisy.sharpening.threshold, clean.sharpening.threshold);
}

TEST(Denoise, TheModeAndTheNoiseGovernTheTemporalAndTheCoarsePart)
{
	namespace draft = controls::draft;
	FedIpa bench("imx322", "noise: { shot: 0.0001, read: 0.0002 }");

	const isp::Params clean = bench.run();
	const isp::Params noisy = bench.run(64.0);
	EXPECT_TRUE(clean.temporal.enabled());
	EXPECT_LT(clean.temporal.frames, 8.0F);
	EXPECT_FLOAT_EQ(noisy.temporal.frames, 16.0F);
	EXPECT_GT(noisy.coarse.chroma, 2 * clean.coarse.chroma);
	EXPECT_NEAR(noisy.temporal.exposure / clean.temporal.exposure, 64.0, 2.0);
	EXPECT_EQ(noisy.temporal.sequence, clean.temporal.sequence + 2);

	for (int32_t mode : { draft::NoiseReductionModeOff, draft::NoiseReductionModeMinimal }) {
		bench.list.set(draft::NoiseReductionMode, mode);
		EXPECT_FALSE(bench.run().temporal.enabled());
		EXPECT_FALSE(bench.run().coarse.enabled());
	}

	FedIpa still("imx322", "noise: { shot: 0.0001, read: 0.0002 }");
	still.configuration.still = true;
	still.restart();
	EXPECT_FALSE(still.run(64.0).temporal.enabled());
	EXPECT_TRUE(still.run(64.0).coarse.enabled());

	FedIpa tuned("imx322", "denoise: { frames: 1, coarse: 0 }");
	EXPECT_FALSE(tuned.run(64.0).temporal.enabled());
	EXPECT_FALSE(tuned.run(64.0).coarse.enabled());
}

TEST(Focus, IgnoresNoiseAndBrightness)
{
	FedIpa bench("imx322", "noise: { shot: 0, read: 0, floor: 0.01 }");
	const auto merit = [&](float level, float contrast) {
		for (Statistics::Zone &zone : bench.statistics.zones)
			zone = { level, level, level, 100, 0, level * level * contrast * contrast + 2e-4F };
		bench.run();
		return *bench.metadata.get(controls::FocusFoM);
	};

	EXPECT_NEAR(merit(0.1F, 0.0F), 0, 1);
	EXPECT_NEAR(merit(0.1F, 0.1F), 10000, 1);
	EXPECT_NEAR(merit(0.4F, 0.1F), 10000, 1);
}

TEST(Awb, WaitsForAeToBringABlownPictureBack)
{
	FedIpa bench("imx322", kCurve);
	for (int i = 0; i < 4; i++)
		bench.run();
	const auto redGain = [&] { return (*bench.metadata.get(controls::ColourGains))[0]; };
	const float before = redGain();

	/* Only a warm shadow is left. */
	for (size_t i = 0; i < bench.statistics.zones.size(); i++) {
		bench.statistics.zones[i] = i % 4 ? Statistics::Zone{ 1.0F, 1.0F, 1.0F, 100, 100 }
						  : Statistics::Zone{ 0.6F, 0.6F, 0.15F, 100, 0 };
	}
	bench.run();
	EXPECT_NEAR(redGain(), before, 0.01);
}

TEST(Awb, OnlyANominalCurveIsLearnt)
{
	for (bool nominal : { true, false }) {
		std::string tuning(kCurve);
		FedIpa bench("imx322", tuning.insert(tuning.find("curve"), fmt::format("nominal: {}, ", nominal)));
		bench.paint([](unsigned int, unsigned int) { return std::array{ 0.115F, 0.2F, 0.115F }; });

		const std::array<float, 3> gains = bench.run().gains;
		/* The tint that is left. White may leave a trusted curve only by max_tint. */
		const double magenta = std::log(gains[0] * gains[2] / std::pow(gains[1] * 0.2 / 0.115, 2));
		if (nominal)
			EXPECT_NEAR(magenta, 0.0, 0.04);
		else
			EXPECT_GT(magenta, 0.17);
	}
}

TEST(Awb, TheIspsLimitCostsBrightnessAndNotColour)
{
	FedIpa bench("imx322", "");
	bench.list.set(controls::ColourGains, { 1.0F, 16.0F });
	bench.list.set(controls::DigitalGain, 4.0F);
	EXPECT_THAT(bench.run().gains, ElementsAre(2.0F, 2.0F, 32.0F));
}

TEST(Awb, SeesTheZonesAfterShading)
{
	FedIpa bench("imx322",
		     fmt::format("{}shading: {{ grid: 2x2, tables: [{{ red: [1, 2, 1, 2], green: [1, 1, 1, 1] }}] }}",
				 kCurve));
	bench.paint([](unsigned int x, unsigned int) {
		return std::array{ 0.1F / (1 + (static_cast<float>(x) + 0.5F) / 32), 0.2F, 0.1F };
	});

	EXPECT_THAT(bench.run().gains[0] / bench.run().gains[1], FloatNear(2.0, 0.02));
	EXPECT_NEAR(*bench.metadata.get(controls::ColourTemperature), 5000, 100);
}

TEST(Awb, ALargeGreenOrRedAreaDoesNotFoolIt)
{
	using Colour = std::array<float, 3>;

	/* Grass, a green wall, brick and a red wall, on seven eighths of the picture. */
	for (Colour surface : { Colour{ 0.6F, 1, 0.4F }, { 0.4F, 1, 0.6F }, { 1, 0.45F, 0.35F }, { 1, 0.25F, 0.2F } }) {
		for (Colour light : { Colour{ 0.707F, 1, 0.354F }, { 0.5F, 1, 0.5F }, { 0.418F, 1, 0.592F } }) {
			FedIpa bench("imx322", kCurve);
			bench.paint([&](unsigned int x, unsigned int) {
				const Colour seen = x < 28 ? surface : Colour{ 0.6F, 0.6F, 0.6F };
				return Colour{ 0.3F * seen[0] * light[0], 0.3F * seen[1], 0.3F * seen[2] * light[2] };
			});

			const Colour gains = bench.run().gains;
			EXPECT_NEAR(gains[0] / gains[1] * light[0], 1.0, 0.04)
				<< surface[0] << ' ' << surface[1] << ' ' << light[0];
			EXPECT_NEAR(gains[2] / gains[1] * light[2], 1.0, 0.04)
				<< surface[0] << ' ' << surface[1] << ' ' << light[0];
		}
	}
}

} /* namespace */
} /* namespace parcam::ipa */
