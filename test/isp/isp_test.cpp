/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Configuration, threads, two outputs, and state between frames */

#include <atomic>
#include <stdlib.h>

#include "support/matchers.h"

#include "frames.h"

namespace {

std::atomic<unsigned int> allocations;

} /* namespace */

/* They count this program's allocations. Inlined, they would look mismatched to GCC. */
[[gnu::noinline]] void *operator new(size_t size)
{
	allocations++;
	return malloc(size);
}

[[gnu::noinline]] void *operator new(size_t size, const std::nothrow_t &) noexcept
{
	return operator new(size);
}

[[gnu::noinline]] void operator delete(void *memory) noexcept
{
	free(memory);
}

[[gnu::noinline]] void operator delete(void *memory, size_t) noexcept
{
	free(memory);
}

namespace parcam::isp::test {
namespace {

using parcam::test::messageOf;
using testing::HasSubstr;

const RawFormat kInput{ { 322, 482 }, 12, Cfa::GRBG };
const std::vector<Rect> kCrops{ {}, { 40, 100, 200, 300 }, { 0, 400, 64, 82 }, { 1, 1, 160, 240 } };

void expectSame(const Statistics &a, const Statistics &b)
{
	EXPECT_EQ(a.histogram, b.histogram);
	EXPECT_EQ(a.bands, b.bands);
	for (size_t i = 0; i < a.zones.size(); i++) {
		const auto fields = [](const Statistics::Zone &zone) {
			return std::tie(zone.red, zone.green, zone.blue, zone.cells, zone.clippedCells, zone.detail);
		};
		ASSERT_TRUE(fields(a.zones[i]) == fields(b.zones[i])) << "zone " << i;
	}
}

TEST(Isp, NamesWhatIsWrongWithAConfiguration)
{
	const OutputFormat output{ Layout::Rgb, { 64, 48 } };
	const auto message = [](const Config &config) { return messageOf(Isp::create(config)); };

	EXPECT_EQ(message({ kInput, {}, { output, output }, 4 }), "");
	EXPECT_THAT(message({ { { 321, 240 } }, {}, {} }), HasSubstr("input size 321x240"));
	EXPECT_THAT(message({ { { 0, 0 } }, {}, {} }), HasSubstr("from 2 to 16384"));
	EXPECT_THAT(message({ { { 2, 2 }, 17 }, {}, {} }), HasSubstr("from 8 to 16"));
	EXPECT_THAT(message({ kInput, {}, { { Layout::Nv12, { 64, 47 } } } }), HasSubstr("output size 64x47"));
	EXPECT_THAT(message({ kInput, {}, { { Layout::Nv12, { 16386, 2 } } } }), HasSubstr("16384"));
	EXPECT_THAT(message({ kInput, {}, { output, output, output } }), HasSubstr("at most 2"));
	EXPECT_THAT(message({ kInput, {}, {}, 0 }), HasSubstr("threads"));
	EXPECT_THAT(message({ kInput, {}, {}, 1, 0 }), HasSubstr("pixel aspect 0"));
}

TEST(Isp, ThreadsOtherOutputsAndEarlierFramesChangeNothing)
{
	const RawFrame raw = busyFrame(kInput);
	const RawFrame other = flatFrame(kInput, { 100, 2000, 300 });
	const std::vector<std::vector<OutputFormat>> pairs{
		{ { Layout::Bgrx, kInput.size }, { Layout::Nv12, { 160, 240 } } },
		{ { Layout::Yuv420, { 400, 650 } }, { Layout::Yuyv, { 30, 20 } } },
		{ { .layout = Layout::Nv12, .size = { 200, 300 }, .use = Use::Video }, { Layout::Rgb, { 100, 130 } } },
	};

	for (const std::vector<OutputFormat> &outputs : pairs) {
		for (unsigned int threads : { 1, 2, 3, 7 }) {
			const Config config{ kInput, { false, threads == 3 }, outputs, threads };
			const std::unique_ptr<Isp> isp = *Isp::create(config);

			for (const Rect &crop : kCrops) {
				Params params = crop.y < 100 ? everyStage(kInput.size) : cameraParams();
				params.crop = crop;
				develop(*isp, config, other, crop.x ? everyStage({ 20, 20 }) : Params());
				const Developed both = develop(*isp, config, raw, params);

				for (size_t i = 0; i < outputs.size(); i++)
					ASSERT_TRUE(both.outputs[i] == develop(raw, params, outputs[i], config.mirror))
						<< threads << " threads, output " << i << ", crop at " << crop.y;
				expectSame(both.statistics, develop({ kInput, {}, {} }, raw, params).statistics);
			}
		}
	}
}

TEST(Isp, SkipsAnOutputWithoutABuffer)
{
	const RawFrame raw = busyFrame(kInput);
	const OutputFormat format{ Layout::Nv12, { 100, 150 } };
	const std::unique_ptr<Isp> isp = *Isp::create({ kInput, {}, { { Layout::Rgb, kInput.size }, format }, 2 });

	OutputFrame frame(format);
	isp->render(raw.rows(), {}, std::array{ OutputBuffer{}, frame.buffer() });
	EXPECT_EQ(frame.pixels(), develop(raw, {}, format));
}

TEST(Isp, AllocatesNothingForAFrame)
{
	const RawFrame raw = busyFrame(kInput);
	const OutputFormat format{ Layout::Nv12, { 40, 60 } };
	const unsigned int atStart = allocations;
	const std::unique_ptr<Isp> isp = *Isp::create({ kInput, { true, true }, { format }, 2 });
	EXPECT_GT(allocations, atStart);

	OutputFrame frame(format);
	Statistics statistics;
	Params params = everyStage(kInput.size);
	params.temporal.frames = 8.0F;
	params.coarse = { 1.5F, 0.75F };

	const unsigned int before = allocations;
	for (const Rect &crop : kCrops) {
		params.crop = crop;
		params.temporal.sequence++;
		params.tone[1] /= 2;
		params.shading.gains[0][0] += 0.1F;
		isp->meter(raw.rows(), params, statistics);
		isp->render(raw.rows(), params, std::array<OutputBuffer, 1>{ frame.buffer() });
	}
	EXPECT_EQ(allocations, before);
}

FOR_EVERY_TARGET(Targets);

TEST_P(Targets, GiveTheSameBytes)
{
	const RawFrame raw = busyFrame({ { 322, 60 }, 12, Cfa::RGGB });
	const Config config{ raw.format(), {}, { { Layout::Rgb, { 322, 60 } }, { Layout::Nv12, { 100, 18 } } } };
	const Params params = everyStage(raw.format().size);

	const Developed chosen = develop(config, raw, params);
	TearDown();
	EXPECT_TRUE(chosen.outputs == develop(config, raw, params).outputs);
}

} /* namespace */
} /* namespace parcam::isp::test */
