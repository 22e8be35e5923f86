/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Flare, columns, defects, denoise, shading, sharpening and tall pixels */

#include <cmath>
#include <random>

#include <gmock/gmock.h>

#include "reference.h"

namespace parcam::isp::test {
namespace {

using testing::Each;

constexpr std::array<Size, 6> kSizes{ { { 2, 2 }, { 4, 18 }, { 62, 6 }, { 64, 12 }, { 66, 28 }, { 322, 8 } } };

Pixels rgb(const RawFrame &raw, const Params &params)
{
	return develop(raw, params, { Layout::Rgb, raw.format().size });
}

/* The busy frame with hot and dead pixels. */
RawFrame flawedFrame(const RawFormat &format)
{
	const RawFrame busy = busyFrame(format);
	return { format, [&](unsigned int x, unsigned int y) {
			return (x * 7 + y * 31) % 53 ? busy.at(x, y) : x % 2 * format.maxValue();
		} };
}

/* Of the green bytes. */
double deviation(const Pixels &pixels)
{
	double sum = 0;
	double squares = 0;
	for (size_t i = 1; i < pixels.size(); i += 3) {
		sum += pixels[i];
		squares += pixels[i] * pixels[i];
	}
	const double count = static_cast<double>(pixels.size()) / 3;
	return std::sqrt(squares / count - sum * sum / count / count);
}

FOR_EVERY_TARGET(Corrections);

TEST_P(Corrections, EachMatchesTheReferenceAtEverySize)
{
	const std::vector<std::function<void(Params &, const Params &)>> stages{
		[](Params &params, const Params &all) { params.flare = all.flare; },
		[](Params &params, const Params &all) { params.columns = all.columns; },
		[](Params &params, const Params &all) {
			params.defects = { false, all.defects.count, all.defects.pixels };
		},
		[](Params &params, const Params &) { params.defects.dynamic = true; },
		[](Params &params, const Params &all) { params.denoise[0] = all.denoise[0]; },
		[](Params &params, const Params &all) { params.shading = all.shading; },
	};

	for (size_t i = 0; i < kSizes.size() * kOrders.size(); i++) {
		const RawFormat format{ kSizes[i / kOrders.size()], i % 2 ? 8U : 12U, kOrders[i % kOrders.size()] };
		const RawFrame raw = flawedFrame(format);
		const Params all = everyStage(format.size);

		for (size_t stage = 0; stage < stages.size(); stage++) {
			Params params;
			params.blackLevel = all.blackLevel;
			params.gains = all.gains;
			params.noise = all.noise;
			stages[stage](params, all);

			EXPECT_TRUE(near(rgb(raw, params), reference(raw, params, { Layout::Rgb, format.size }), 1.0))
				<< "stage " << stage << ", " << format.size.width << " wide, " << name(format.cfa);
		}
	}
}

/* Sharpening multiplies the rounding of its input, so the reference takes it from there. */
TEST_P(Corrections, AllTogetherMatchTheReference)
{
	for (size_t i = 0; i < kSizes.size() * kOrders.size(); i++) {
		const RawFormat format{ kSizes[i / kOrders.size()], 12, kOrders[i % kOrders.size()] };
		SCOPED_TRACE(testing::Message() << format.size.width << " wide, " << name(format.cfa));
		const RawFrame raw = flawedFrame(format);

		Params params = everyStage(format.size);
		const Sharpening usual = std::exchange(params.sharpening, {});
		EXPECT_TRUE(near(rgb(raw, params), reference(raw, params, { Layout::Rgb, format.size }), 2.0));

		const auto unrounded = [&] { return codesOf(develop(raw, params, { Layout::Rgb16, format.size })); };
		const std::vector<double> soft = unrounded();

		for (const Sharpening &sharpening : { usual, { 8.0F, 0.0F, 64.0F } }) {
			params.sharpening = sharpening;
			EXPECT_TRUE(near(unrounded(), referenceSharpening(soft, format.size, sharpening), 0.8));
		}
	}
}

TEST_P(Corrections, DoNotOverflowAtTheirLimits)
{
	const RawFrame noise = busyFrame({ { 70, 32 }, 16, Cfa::Mono });
	const RawFrame raw({ { 70, 32 }, 10, Cfa::Mono },
			   [&](unsigned int x, unsigned int y) { return noise.at(x, y) % 5 * 255; });

	Params params;
	params.blackLevel = 0.1F;
	params.defects.dynamic = true;
	params.noise = { 0.01F, 0.01F };
	params.denoise = { 16.0F, 16.0F };
	params.shading.enabled = true;
	params.shading.gains[1].fill(ShadingGrid::kMaxGain);
	EXPECT_TRUE(near(rgb(raw, params), reference(raw, params, { Layout::Rgb, raw.format().size }), 1.0));
}

TEST_P(Corrections, BlownHighlightsStayWhite)
{
	const RawFrame raw = flatFrame({ { 70, 16 }, 12, Cfa::RGGB }, { 4095, 4095, 4095 });
	EXPECT_THAT(rgb(raw, everyStage(raw.format().size)), Each(255));
}

TEST_P(Corrections, ColumnsAndShadingLeaveAFlatField)
{
	const auto stripe = [](unsigned int x) { return static_cast<int>(x * 37 % 11) * 8 - 40; };
	const RawFrame raw({ { 128, 48 }, 12, Cfa::GRBG }, [&](unsigned int x, unsigned int y) {
		const double gain = 1 + (x + 0.5) / 128 * colourAt(Cfa::GRBG, x, y) + (y + 0.5) / 48;
		return std::lround(4095 * 0.4 / gain) + stripe(x);
	});

	Params params;
	params.columns.count = 128;
	for (unsigned int x = 0; x < 128; x++)
		params.columns.offsets[x] = static_cast<float>(stripe(x)) / 4095;

	params.shading.enabled = true;
	for (unsigned int colour = 0; colour < 3; colour++) {
		for (unsigned int y = 0; y < 25; y++) {
			for (unsigned int x = 0; x < 33; x++)
				params.shading.gains[colour][33 * y + x] = 1 + static_cast<float>(x * colour) / 32 +
									   static_cast<float>(y) / 24;
		}
	}

	EXPECT_THAT(rgb(raw, params), Each(102));
}

TEST_P(Corrections, ADarkFrameLeavesAFlatFieldInAnyCrop)
{
	const auto offset = [](unsigned int x, unsigned int y) {
		return static_cast<int>((x * 37 + y * y * 11) % 81) - 40;
	};

	for (const unsigned int bits : { 8, 10 }) {
		const int top = (1 << bits) - 1;
		/* Black is 16, so the offsets clip the dark field at zero, as they do the blown one at the top. */
		for (const auto &[level, gain, expected] :
		     { std::tuple(0, 4.0F, 0.0), std::tuple(48, 4.0F, 192.0 / (top - 16)),
		       std::tuple(150, 1.0F, 150.0 / (top - 16)), std::tuple(2000, 1.0F, 1.0) }) {
			const RawFrame raw({ { 160, 120 }, bits, Cfa::Mono },
					   [&, light = level](unsigned int x, unsigned int y) {
						   return std::clamp(16 + light + offset(x, y), 0, top);
					   });

			const auto params = std::make_unique<Params>();
			params->blackLevel = 16.0F / static_cast<float>(top);
			params->gains.fill(gain);
			params->crop = { 100, 70, 40, 30 };
			params->darkFrame.scale = 2.0F;
			for (unsigned int i = 0; i < 160 * 120; i++)
				params->darkFrame.offsets[i] =
					static_cast<int16_t>(std::lround(offset(i % 160, i / 160) * 16384.0 / top));

			EXPECT_THAT(develop(raw, *params, { Layout::Rgb, { 40, 30 } }),
				    Each(std::lround(255 * expected)))
				<< bits << " bits, level " << level;
		}
	}
}

TEST_P(Corrections, LoneOutliersGoAndGlintsAndLinesStay)
{
	for (Cfa cfa : { Cfa::RGGB, Cfa::Mono }) {
		const auto scene = [](unsigned int x, unsigned int y) {
			return (x / 2 == 5 && y / 2 == 5) || y == 20 ? 250U : 80U;
		};
		const RawFrame clean({ { 64, 32 }, 8, cfa }, scene);
		const RawFrame flawed(clean.format(), [&](unsigned int x, unsigned int y) {
			return x % 9 == 3 && (y == 4 || y == 27) ? x % 2 * 255 : scene(x, y);
		});

		Params params;
		params.defects.dynamic = true;
		EXPECT_EQ(rgb(flawed, params), rgb(clean, {}));
	}
}

/* Behind a lens with a Gaussian blur of 0.4 pixels, a point gives each adjacent pixel 4.4% of its own contrast. */
TEST_P(Corrections, StarsAndSpecksOfDustKeepTheirContrastAmongDefects)
{
	std::minstd_rand random;
	std::normal_distribution noise(0.0, 0.002);

	for (const auto &[ground, contrast] : { std::pair(0.02, 0.6), std::pair(0.7, -0.6) }) {
		for (Cfa cfa : { Cfa::GRBG, Cfa::Mono }) {
			const auto paint = [&, level = ground, step = contrast](int x, int y) {
				const double mark = std::exp(-(std::pow(x % 15 - 7, 2) + std::pow(y - 8, 2)) / 0.32);
				const bool defect = x % 15 == 7 && y == 23;
				return 4095 * (level + step * (mark + defect) + noise(random));
			};
			const RawFrame raw({ { 256, 32 }, 12, cfa }, paint);

			Params params;
			const Pixels untouched = rgb(raw, params);
			params.defects.dynamic = true;
			const Pixels mended = rgb(raw, params);

			for (unsigned int x = 7; x < 250; x += 15) {
				const auto at = [&](unsigned int y) { return 3 * (256 * y + x) + colourAt(cfa, x, y); };
				EXPECT_GT((mended[at(8)] - 255 * ground) / (untouched[at(8)] - 255 * ground), 0.8) << x;
				EXPECT_NEAR(mended[at(23)], 255 * ground, 3) << x;
			}
		}
	}
}

TEST_P(Corrections, ListedClustersGo)
{
	Params params;
	params.defects = { false, 4, { { { 10, 8 }, { 12, 8 }, { 11, 8 }, { 10, 10 } } } };
	const RawFrame raw({ { 32, 16 }, 8, Cfa::RGGB }, [](unsigned int x, unsigned int y) {
		return (y == 8 && x >= 10 && x <= 12) || (y == 10 && x == 10) ? 255 : 80;
	});

	EXPECT_THAT(rgb(raw, params), Each(80));
}

TEST_P(Corrections, DenoiseHalvesNoiseAndKeepsEdges)
{
	std::minstd_rand random;
	std::normal_distribution noise(0.0, 0.02);

	Params params;
	params.noise.floor = 0.02F * 0.02F;
	params.denoise[0] = 3.0F;

	for (Cfa cfa : { Cfa::RGGB, Cfa::Mono }) {
		const RawFrame grey({ { 64, 64 }, 12, cfa },
				    [&](unsigned int, unsigned int) { return 4095 * (0.5 + noise(random)); });
		EXPECT_LT(deviation(rgb(grey, params)), deviation(rgb(grey, {})) / 2);

		const RawFrame edge({ { 32, 32 }, 8, cfa },
				    [](unsigned int x, unsigned int y) { return 2 * x > y ? 100 : 140; });
		EXPECT_EQ(rgb(edge, params), rgb(edge, {}));
	}
}

TEST_P(Corrections, SharpeningSteepensAnEdgeWithoutAHalo)
{
	const std::array<unsigned int, 8> soft{ 60, 60, 60, 80, 160, 180, 180, 180 };
	const RawFrame raw({ { 8, 4 }, 8, Cfa::Mono }, [&](unsigned int x, unsigned int) { return soft[x]; });

	/* The 1-2-1 blur of 60, 80, 160 is 95. */
	Params params;
	params.sharpening.amount = 1.0F;
	Pixels row = develop(raw, params, { Layout::Grey, { 8, 4 } });
	row.resize(8);
	EXPECT_EQ(row, (Pixels{ 60, 60, 60, 65, 175, 180, 180, 180 }));
}

TEST_P(Corrections, TallPixelsAreMadeSquare)
{
	const RawFrame raw = busyFrame({ { 128, 48 }, 10, Cfa::RGGB });

	for (Size size : { Size{ 128, 96 }, { 128, 48 }, { 64, 48 }, { 24, 18 }, { 150, 130 } }) {
		const OutputFormat output{ Layout::Rgb, size };
		const Pixels pixels = develop({ raw.format(), {}, { output }, 1, 2 }, raw, {}).outputs[0];
		EXPECT_TRUE(near(pixels, reference(raw, {}, output, {}, 2), 2.0)) << size.width << 'x' << size.height;
	}

	const RawFrame tall = busyFrame({ { 64, 240 }, 10, Cfa::RGGB });
	const auto withThreads = [&](unsigned int threads) {
		return develop({ tall.format(), {}, { { Layout::Nv12, { 64, 480 } } }, threads, 2 }, tall, {}).outputs;
	};
	EXPECT_TRUE(withThreads(1) == withThreads(3));
}

} /* namespace */
} /* namespace parcam::isp::test */
