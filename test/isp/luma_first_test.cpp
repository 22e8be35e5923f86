/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Video's way to a picture, binning, crops, quarter turns and 16-bit outputs */

#include <cmath>
#include <set>

#include <gmock/gmock.h>

#include "reference.h"

namespace parcam::isp::test {
namespace {

constexpr std::array kByteLayouts{ Layout::Rgb, Layout::Bgr, Layout::Rgbx, Layout::Bgrx,
				   Layout::Grey, Layout::Yuyv, Layout::Nv12, Layout::Yuv420 };

OutputFormat asVideo(OutputFormat format)
{
	format.use = Use::Video;
	return format;
}

/* Colours that change too slowly for a cell to miss anything, and differently each way. They level out at the edges. */
RawFrame smoothFrame(const RawFormat &format)
{
	return { format, [&](unsigned int x, unsigned int y) {
			const double colour = colourAt(format.cfa, x, y);
			const double across = std::cos(M_PI * x / (format.size.width - 1));
			const double down = std::cos(M_PI * y / (format.size.height - 1));
			return format.maxValue() *
			       (0.27 + (0.05 - 0.03 * colour) * across + (0.02 + 0.015 * colour) * down);
		} };
}

FOR_EVERY_TARGET(LumaFirst);

TEST_P(LumaFirst, MatchesTheFullColourReferenceInEveryLayoutOrderAndMirror)
{
	for (size_t i = 0; i < 4 * kByteLayouts.size(); i++) {
		const RawFrame raw = smoothFrame({ { 130, 100 }, 12, kOrders[(i + i / 8) % 4] });
		const Flips mirror{ i / 8 % 2 == 1, i / 16 == 1 };
		const OutputFormat output{ kByteLayouts[i % 8], raw.format().size,
					   i % 3 ? YuvEncoding::Rec601 : YuvEncoding::Rec709,
					   i % 5 % 2 ? YuvRange::Limited : YuvRange::Full };

		/* RGB is rounded twice, and takes chroma's rounding 1.8 times. */
		EXPECT_TRUE(near(develop(raw, cameraParams(), asVideo(output), mirror),
				 reference(raw, cameraParams(), output, mirror), i % 8 < 4 ? 2.5 : 1.5))
			<< i;
	}
}

TEST_P(LumaFirst, ScalesCropsAndBinsInPlace)
{
	Params params = cameraParams();
	params.shading.enabled = true;
	params.shading.gains[2].fill(1.0F);
	for (size_t node = 0; node < params.shading.gains[0].size(); node++)
		params.shading.gains[0][node] = params.shading.gains[1][node] = 1.0F + node % 33 / 100.0F;

	for (Cfa cfa : kOrders) {
		const RawFrame raw = smoothFrame({ { 322, 246 }, 12, cfa });
		for (const auto &[size, crop] :
		     std::vector<std::pair<Size, Rect>>{ { { 400, 300 }, {} },
							 { { 200, 150 }, {} },
							 { { 160, 122 }, {} },
							 { { 36, 20 }, {} },
							 { { 64, 48 }, { 181, 131, 64, 48 } },
							 { { 40, 30 }, { 200, 150, 120, 90 } } }) {
			params.crop = crop;
			const OutputFormat output{ Layout::Nv12, size };
			EXPECT_TRUE(near(develop(raw, params, asVideo(output)), reference(raw, params, output), 2.0))
				<< name(cfa) << ", " << size.width << " wide";
		}
	}
}

TEST_P(LumaFirst, ASecondOutputGetsItsOwnEncoding)
{
	const RawFrame raw = smoothFrame({ { 130, 100 }, 12, Cfa::BGGR });
	const OutputFormat first{ Layout::Nv12, { 130, 100 }, YuvEncoding::Rec709, YuvRange::Limited, Use::Video };

	for (Layout layout : { Layout::Yuv420, Layout::Bgrx }) {
		const OutputFormat second{ layout, { 78, 60 } };
		const Developed both = develop({ raw.format(), {}, { first, asVideo(second) } }, raw, cameraParams());
		EXPECT_TRUE(near(both.outputs[1], reference(raw, cameraParams(), second), 3.0));
	}
}

TEST_P(LumaFirst, KeepsGreyDetailAtEveryPixel)
{
	const auto stripes = [](unsigned int x, unsigned int) { return (x * x / 7) % 5 * 40 + 40; };
	const RawFrame raw({ { 128, 16 }, 8, Cfa::GRBG }, stripes);

	Params params;
	params.tone = toneCurve(srgb);
	const Pixels luma = develop(raw, params, asVideo({ Layout::Grey, { 128, 16 } }));
	for (unsigned int x = 0; x < 128; x++)
		EXPECT_NEAR(luma[8 * 128 + x], 255 * srgb(stripes(x, 0) / 255.0), 2.0) << x;
}

TEST_P(LumaFirst, ASlowRampHasNoBandsAndNoColour)
{
	const RawFrame raw({ { 2048, 4 }, 14, Cfa::RGGB },
			   [](unsigned int x, unsigned int) { return std::lround(16383 * std::pow(x / 2047.0, 2.2)); });

	Params params;
	params.colourMatrix = cameraParams().colourMatrix;
	params.tone = toneCurve(srgb);
	const Pixels picture = develop(raw, params, asVideo({ Layout::Nv12, { 2048, 4 } }));

	EXPECT_EQ(std::set(picture.begin(), picture.begin() + 2048).size(), 256U);
	for (size_t x = 1; x < 2048; x++)
		ASSERT_LE(std::abs(picture[x] - picture[x - 1]), 1) << x;
	EXPECT_THAT(Pixels(picture.begin() + 8192, picture.end()),
		    testing::Each(testing::AllOf(testing::Ge(127), testing::Le(129))));
}

TEST_P(LumaFirst, SharpeningSteepensAnEdgeWithoutAHalo)
{
	const std::array<unsigned int, 8> soft{ 60, 60, 60, 80, 160, 180, 180, 180 };
	const RawFrame raw({ { 8, 4 }, 8, Cfa::RGGB }, [&](unsigned int x, unsigned int) { return soft[x]; });

	/* The 1-2-1 blur of 60, 80, 160 is 95. */
	Params params;
	params.sharpening.amount = 1.0F;
	Pixels row = develop(raw, params, asVideo({ Layout::Grey, { 8, 4 } }));
	row.resize(8);
	EXPECT_TRUE(near(row, { 60, 60, 60, 65, 175, 180, 180, 180 }, 2.0));
}

TEST_P(LumaFirst, BlackAndWhiteAreExactInBothRanges)
{
	for (const auto &[sample, range, code] :
	     { std::tuple(0U, YuvRange::Full, 0), std::tuple(4095U, YuvRange::Full, 255),
	       std::tuple(0U, YuvRange::Limited, 16), std::tuple(4095U, YuvRange::Limited, 235) }) {
		const RawFrame raw = flatFrame({ { 64, 16 }, 12, Cfa::RGGB }, { sample, sample, sample });
		Params params = everyStage(raw.format().size);
		params.columns = {};
		params.shading = {};

		for (Size size : { Size{ 64, 16 }, { 32, 8 } })
			EXPECT_THAT(
				develop(raw, params, { Layout::Grey, size, YuvEncoding::Rec709, range, Use::Video }),
				testing::Each(code));
		EXPECT_THAT(develop(raw, params, asVideo({ Layout::Rgb, { 64, 16 } })),
			    testing::Each(sample ? 255 : 0));
	}
}

TEST_P(LumaFirst, AStillCanBeAskedOfAVideoOutput)
{
	const RawFrame raw = busyFrame({ { 96, 64 }, 10, Cfa::GBRG });
	const OutputFormat output{ Layout::Yuv420, { 48, 32 } };

	Params params = cameraParams();
	EXPECT_NE(develop(raw, params, asVideo(output)), develop(raw, params, output));
	params.use = Use::Still;
	EXPECT_EQ(develop(raw, params, asVideo(output)), develop(raw, params, output));
}

TEST_P(LumaFirst, BinningMendsDefectsFirst)
{
	const RawFrame raw({ { 128, 64 }, 8, Cfa::RGGB }, [](unsigned int x, unsigned int y) {
		return (x % 11 == 4 && y % 13 == 6) || (y == 40 && (x == 100 || x == 102)) ? 255 : 80;
	});

	Params params;
	params.defects = { true, 2, { { { 100, 40 }, { 102, 40 } } } };
	EXPECT_THAT(develop(raw, params, asVideo({ Layout::Rgb, { 64, 32 } })), testing::Each(80));
}

/* The stages then run on the crop and a margin alone, and its tables must move with them. */
TEST_P(LumaFirst, ACropIsThatPartOfTheWholePicture)
{
	const RawFrame raw = busyFrame({ { 400, 300 }, 12, Cfa::GRBG });
	Params params = everyStage(raw.format().size);
	params.coarse = { 1.5F, 0.75F };
	params.defects.pixels[params.defects.count++] = { 215, 160 };

	for (Use use : { Use::Still, Use::Video }) {
		params.crop = {};
		const Pixels whole = develop(raw, params, { .size = { 400, 300 }, .use = use });
		params.crop = { 200, 150, 64, 48 };
		const Pixels part = develop(raw, params, { .size = { 64, 48 }, .use = use });

		/* At its border, video's chroma has no neighbour to blend with. */
		for (size_t y = 1; y < 47; y++) {
			for (size_t i = 3; i < size_t{ 3 } * 63; i++)
				ASSERT_EQ(part[y * 3 * 64 + i], whole[3 * ((150 + y) * 400 + 200) + i])
					<< i / 3 << ", " << y;
		}
	}
}

/* Each plane is that many pixels of so many bytes. */
Pixels transposed(const Pixels &pixels, const std::vector<std::pair<Size, size_t>> &planes)
{
	Pixels result;
	for (const auto &[size, bytes] : planes) {
		const size_t start = result.size();
		for (size_t i = 0; i < size.area() * bytes; i++) {
			const size_t pixel = i / bytes;
			result.push_back(
				pixels[start + (pixel % size.height * size.width + pixel / size.height) * bytes +
				       i % bytes]);
		}
	}
	return result;
}

FOR_EVERY_TARGET(Turns);

TEST_P(Turns, ATransposedOutputHasItsRowsAndColumnsSwapped)
{
	constexpr Size kSize{ 70, 150 };
	constexpr Size kHalf{ 35, 75 };
	const RawFrame raw = busyFrame({ kSize, 12, Cfa::RGGB });
	const std::vector<std::pair<Layout, std::vector<std::pair<Size, size_t>>>> layouts{
		{ Layout::Rgb, { { kSize, 3 } } },
		{ Layout::Bgrx, { { kSize, 4 } } },
		{ Layout::Grey, { { kSize, 1 } } },
		{ Layout::Grey16, { { kSize, 2 } } },
		{ Layout::Rgb16, { { kSize, 6 } } },
		{ Layout::Nv12, { { kSize, 1 }, { kHalf, 2 } } },
		{ Layout::Yuv420, { { kSize, 1 }, { kHalf, 1 }, { kHalf, 1 } } },
	};

	for (unsigned int i = 0; i < 4; i++) {
		const Flips mirror{ i % 2 == 1, i / 2 == 1 };
		const Use use = i % 3 ? Use::Video : Use::Still;
		const auto turned = [&](Layout layout) {
			const OutputFormat output{ .layout = layout,
						   .size = { kSize.height, kSize.width },
						   .use = use };
			return develop({ raw.format(), mirror, { output }, 1 + i, 1, true }, raw, cameraParams())
				.outputs[0];
		};

		for (const auto &[layout, planes] : layouts) {
			const Pixels upright =
				develop(raw, cameraParams(), { .layout = layout, .size = kSize, .use = use }, mirror);
			EXPECT_TRUE(turned(layout) == transposed(upright, planes))
				<< i << ", " << static_cast<int>(layout);
		}

		const Pixels nv12 = turned(Layout::Nv12);
		const Pixels yuyv = turned(Layout::Yuyv);
		for (size_t pixel = 0; pixel < kSize.area(); pixel++) {
			ASSERT_EQ(yuyv[2 * pixel], nv12[pixel]);
			ASSERT_EQ(yuyv[2 * pixel + 1], nv12[kSize.area() + pixel / 300 * 150 + pixel % 150]);
		}
	}
}

FOR_EVERY_TARGET(SixteenBits);

TEST_P(SixteenBits, MatchTheReferenceToAFractionOfACode)
{
	for (Cfa cfa : { Cfa::GBRG, Cfa::Mono }) {
		const RawFrame raw = smoothFrame({ { 130, 100 }, 14, cfa });
		for (Size size : { Size{ 130, 100 }, { 200, 140 }, { 30, 22 } }) {
			for (Layout layout : { Layout::Rgb16, Layout::Bgr16, Layout::Grey16 }) {
				const Flips mirror{ size.width == 130, size.width == 30 };
				EXPECT_TRUE(
					near(codesOf(develop(raw, cameraParams(), asVideo({ layout, size }), mirror)),
					     reference(raw, cameraParams(), { layout, size }, mirror), 0.2));
			}
		}
	}
}

TEST_P(SixteenBits, KeepEveryStepOfATwelveBitSensor)
{
	const RawFrame raw({ { 4096, 2 }, 12, Cfa::Mono }, [](unsigned int x, unsigned int) { return x; });
	const std::vector<double> codes = codesOf(develop(raw, {}, { Layout::Grey16, { 4096, 2 } }));

	EXPECT_EQ(codes[0], 0);
	EXPECT_EQ(codes[4095], 255);
	for (size_t x = 1; x < 4096; x++)
		ASSERT_GT(codes[x], codes[x - 1]) << x;
}

} /* namespace */
} /* namespace parcam::isp::test */
