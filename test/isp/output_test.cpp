/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Layouts, YUV, mirror, crop and scale */

#include <cmath>

#include <gmock/gmock.h>

#include "reference.h"

namespace parcam::isp::test {
namespace {

using testing::Each;

/* In codes. Each pass of the scaler rounds to eight bits. */
constexpr double kUnscaledTolerance = 1.25;
constexpr double kScaledTolerance = 2.0;

constexpr std::array kLayouts{
	Layout::Rgb, Layout::Bgr, Layout::Rgbx, Layout::Bgrx,
	Layout::Grey, Layout::Yuyv, Layout::Nv12, Layout::Yuv420
};

FOR_EVERY_TARGET(Output);

TEST_P(Output, EveryLayoutMatchesTheReference)
{
	for (unsigned int width : { 2, 4, 64, 322, 754, 1456 }) {
		const YuvEncoding encoding = width % 3 == 1 ? YuvEncoding::Rec709 : YuvEncoding::Rec601;
		const YuvRange range = width % 4 ? YuvRange::Limited : YuvRange::Full;

		for (Cfa cfa : { Cfa::GBRG, Cfa::Mono }) {
			const RawFrame raw = busyFrame({ { width, 4 }, 10, cfa });
			for (Layout layout : kLayouts) {
				const OutputFormat output{ layout, { width, 4 }, encoding, range };
				EXPECT_TRUE(
					near(develop(raw, {}, output), reference(raw, {}, output), kUnscaledTolerance))
					<< name(cfa) << ", width " << width << ", layout " << static_cast<int>(layout);
			}
		}
	}
}

TEST_P(Output, ColourBarsHaveTheStandardsValues)
{
	using Yuv = std::array<int, 3>;
	struct Bar {
		std::array<unsigned int, 3> rgb;
		Yuv limited601;
		Yuv limited709;
		Yuv full601;
		Yuv full709;
	};
	/* 100% bars, as in ITU-R BT.601, BT.709 and JFIF. Full-range 0.5 may round either way. */
	const std::array<Bar, 5> bars{ {
		{ { 255, 255, 255 }, { 235, 128, 128 }, { 235, 128, 128 }, { 255, 128, 128 }, { 255, 128, 128 } },
		{ { 0, 0, 0 }, { 16, 128, 128 }, { 16, 128, 128 }, { 0, 128, 128 }, { 0, 128, 128 } },
		{ { 255, 0, 0 }, { 81, 90, 240 }, { 63, 102, 240 }, { 76, 85, 255 }, { 54, 99, 255 } },
		{ { 0, 255, 0 }, { 145, 54, 34 }, { 173, 42, 26 }, { 150, 44, 21 }, { 182, 30, 12 } },
		{ { 0, 0, 255 }, { 41, 240, 110 }, { 32, 240, 118 }, { 29, 255, 107 }, { 18, 255, 116 } },
	} };

	for (const Bar &bar : bars) {
		const RawFrame raw = flatFrame({ { 2, 2 }, 8, Cfa::RGGB }, bar.rgb);
		const auto expect = [&](YuvEncoding encoding, YuvRange range, Yuv yuv) {
			const auto [y, u, v] = yuv;
			const auto in = [&](Layout layout) {
				return develop(raw, {}, { layout, { 2, 2 }, encoding, range });
			};
			EXPECT_THAT(in(Layout::Nv12), testing::ElementsAre(y, y, y, y, u, v));
			EXPECT_THAT(in(Layout::Yuv420), testing::ElementsAre(y, y, y, y, u, v));
			EXPECT_THAT(in(Layout::Yuyv), testing::ElementsAre(y, u, y, v, y, u, y, v));
		};
		expect(YuvEncoding::Rec601, YuvRange::Limited, bar.limited601);
		expect(YuvEncoding::Rec709, YuvRange::Limited, bar.limited709);
		expect(YuvEncoding::Rec601, YuvRange::Full, bar.full601);
		expect(YuvEncoding::Rec709, YuvRange::Full, bar.full709);
	}
}

TEST_P(Output, EveryOrderMatchesTheReferenceInEveryMirror)
{
	for (Cfa cfa : { Cfa::RGGB, Cfa::GRBG, Cfa::GBRG, Cfa::BGGR, Cfa::Mono }) {
		const RawFrame raw = busyFrame({ { 70, 12 }, 8, cfa });
		for (Flips mirror : { Flips{}, { true, false }, { false, true }, { true, true } }) {
			for (const OutputFormat &output : { OutputFormat{ Layout::Bgrx, { 70, 12 } },
							    OutputFormat{ Layout::Nv12, { 46, 8 } } })
				EXPECT_TRUE(near(develop(raw, {}, output, mirror),
						 reference(raw, {}, output, mirror), kScaledTolerance))
					<< name(cfa) << mirror.horizontal << mirror.vertical;
		}
	}
}

TEST_P(Output, ScalingMatchesTheReference)
{
	struct Case {
		Size input;
		Rect crop;
		Size output;
	};
	const std::vector<Case> cases{
		{ { 2, 2 }, {}, { 70, 40 } },
		{ { 66, 34 }, {}, { 322, 150 } },
		{ { 322, 40 }, {}, { 320, 38 } },
		{ { 322, 40 }, {}, { 216, 26 } },
		{ { 322, 40 }, {}, { 170, 22 } },
		{ { 320, 40 }, {}, { 160, 20 } },
		{ { 322, 90 }, {}, { 100, 28 } },
		{ { 322, 90 }, {}, { 18, 6 } },
		{ { 150, 130 }, {}, { 2, 2 } },
		{ { 322, 40 }, {}, { 2, 60 } },
		{ { 322, 40 }, { 201, 7, 99, 31 }, { 128, 40 } },
		{ { 322, 90 }, { 150, 11, 172, 79 }, { 36, 16 } },
		{ { 322, 40 }, { 321, 39, 1, 1 }, { 16, 16 } },
	};

	for (const auto &[input, crop, size] : cases) {
		const RawFrame raw = busyFrame({ input, 10, Cfa::RGGB });
		const OutputFormat output{ Layout::Rgb, size };
		Params params;
		params.crop = crop;
		EXPECT_TRUE(near(develop(raw, params, output), reference(raw, params, output), kScaledTolerance))
			<< input.width << "x" << input.height << " to " << size.width << "x" << size.height;
	}
}

TEST_P(Output, ACropOfTheOutputsSizeIsCopied)
{
	const RawFrame raw = busyFrame({ { 100, 40 }, 8, Cfa::Mono });
	Params params;
	params.crop = { 13, 5, 71, 20 };
	const Pixels pixels = develop(raw, params, { Layout::Grey, { 66, 20 } }, { true, false });

	for (unsigned int i = 0; i < pixels.size(); i++)
		ASSERT_EQ(pixels[i], raw.at(15 + 65 - i % 66, 5 + i / 66));
}

TEST_P(Output, ScalingKeepsFlatFieldsExact)
{
	for (unsigned int level : { 0, 1, 77, 254, 255 }) {
		const RawFrame raw = flatFrame({ { 100, 60 }, 8, Cfa::Mono }, { 0, level, 0 });
		for (Size size : { Size{ 14, 8 }, { 74, 44 }, { 234, 140 } })
			EXPECT_THAT(develop(raw, {}, { Layout::Grey, size }), Each(level));
	}
}

TEST_P(Output, ReductionRemovesDetailThatWouldAlias)
{
	const RawFrame raw({ { 600, 60 }, 8, Cfa::Mono }, [](unsigned int x, unsigned int) {
		return std::lround(128 + 100 * std::sin(2 * M_PI * 0.3 * x));
	});
	const Pixels pixels = develop(raw, {}, { Layout::Grey, { 180, 18 } });

	/* The cubic passes 0.27 at 0.6 cycles a pixel, then 0.16 at 0.67: 4.3 codes are left. */
	for (size_t x = 3; x < 177; x++)
		ASSERT_NEAR(pixels[x], 128, 5);
}

} /* namespace */
} /* namespace parcam::isp::test */
