/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Properties of the code laws, the deframers and configuration validation */

#include <random>
#include <rapidcheck.h>

#include <libcamera/formats.h>

#include "parcam/capture/deframer.h"

#include "pipeline/configuration.h"

#include "capture/storage.h"
#include "support/matchers.h"

namespace parcam {
namespace {

using namespace sensor;

/* RC_PARAMS="seed=N max_success=N" explores further. */
const bool kSeeded = setenv("RC_PARAMS", "seed=1 max_success=400", 0) == 0;

/* Evenly over the range, where RapidCheck would stay near its start. */
template<typename T>
T pick(T min, T max)
{
	return *rc::gen::resize(100, rc::gen::inRange<T>(min, max + 1));
}

template<typename Tag>
Code<Tag> pick(Range<Code<Tag>> range)
{
	/* Some ranges span millions of codes, and their ends are where things break. */
	const uint32_t span = (range.max.value - range.min.value) >> pick(0, 20);
	return { pick(0, 1) ? range.min.value + pick(0U, span) : range.max.value - pick(0U, span) };
}

template<typename Container>
const auto &oneOf(const Container &items)
{
	return items[pick<size_t>(0, std::size(items) - 1)];
}

const std::vector<std::shared_ptr<const board::Camera>> &cameras()
{
	static const auto all = [] {
		std::vector<std::shared_ptr<const board::Camera>> list;
		for (board::Camera &camera : *board::simulated())
			list.push_back(std::make_shared<board::Camera>(std::move(camera)));
		return list;
	}();
	return all;
}

const Laws &anyLaws()
{
	return *oneOf(oneOf(cameras())->sensor->modes()).laws;
}

TEST(Laws, CodesSurviveTheRoundTripAndGrowWithTheirQuantity)
{
	ASSERT_TRUE(kSeeded);
	EXPECT_TRUE(rc::check([] {
		const Laws &laws = anyLaws();
		const Rounding rounding = oneOf(std::array{ Rounding::Nearest, Rounding::Down, Rounding::Up });

		const ShutterCode shutter = pick(laws.shutterRange());
		const GainCode gain = pick(laws.gainRange());
		const FrameCode frame = pick(laws.frameRange());
		RC_ASSERT(laws.shutterCode(laws.exposure(shutter), rounding).value == shutter.value);
		RC_ASSERT(laws.gainCode(laws.gain(gain), rounding).value == gain.value);
		/* Frames that are made of sub-frames have fewer lengths than codes. */
		RC_ASSERT(laws.frameDuration(laws.frameCode(laws.frameDuration(frame), rounding)) ==
			  laws.frameDuration(frame));

		const ShutterCode otherShutter = pick(laws.shutterRange());
		const GainCode otherGain = pick(laws.gainRange());
		RC_ASSERT((shutter < otherShutter) == (laws.exposure(shutter) < laws.exposure(otherShutter)));
		RC_ASSERT((gain < otherGain) == (laws.gain(gain) < laws.gain(otherGain)));
	}));
}

TEST(Laws, RoundingBracketsAnyTime)
{
	EXPECT_TRUE(rc::check([] {
		const Laws &laws = anyLaws();
		const Duration time = std::pow(10.0, pick(0, 1300) / 100.0) * 1ns;
		const ShutterCode down = laws.shutterCode(time, Rounding::Down);
		const ShutterCode up = laws.shutterCode(time, Rounding::Up);

		RC_ASSERT(up.value - down.value <= 1U);
		RC_ASSERT(down == laws.shutterRange().min || laws.exposure(down) <= time * (1 + 1e-6));
		RC_ASSERT(up == laws.shutterRange().max || laws.exposure(up) >= time * (1 - 1e-6));
	}));
}

TEST(Laws, ConstrainedSettingsAreStableAndTheShutterFitsTheFrame)
{
	EXPECT_TRUE(rc::check([] {
		const Laws &laws = anyLaws();
		const Settings settings = laws.constrain({ pick(laws.shutterRange()), pick(laws.gainRange()),
							   pick(laws.frameRange()), pick(laws.offsetRange()) });

		RC_ASSERT(laws.constrain(settings) == settings);
		RC_ASSERT(laws.exposure(settings.shutter) <= laws.frameDuration(settings.frame) * (1 + 1e-9));
	}));
}

TEST(Deframer, AnyOffsetsGiveThePictureBackAndDamageIsCounted)
{
	EXPECT_TRUE(rc::check([] {
		const unsigned int bits = pick(0, 1) ? 12 : 10;
		const uint16_t ones = (1 << bits) - 1;
		const unsigned int width = 2 * pick(1U, 40U);
		const unsigned int height = 2 * pick(2U, 8U);
		const unsigned int blank = pick(0U, 2U);
		const unsigned int slack = pick(0U, 240U);
		const Size window{ slack + 4 + width, blank + height };
		/* Row 0 stands for none. */
		const unsigned int damaged = pick(0, 1) ? pick(1U, height - 1) : 0;

		std::minstd_rand random(pick(1, 1000));
		std::vector<test::Samples> lines(window.height, test::Samples(window.width));
		std::vector<test::Samples> picture;

		for (size_t y = 0; y < lines.size(); y++) {
			std::ranges::generate(lines[y], [&] { return random() % ones; });
			uint16_t *sav = &lines[y][pick(0U, slack)];
			const int code = (y < blank ? 0xab0 : 0x800) >> (12 - bits);
			std::ranges::copy(std::array<int, 4>{ ones, 0, 0, code }, sav);
			if (y >= blank)
				picture.emplace_back(sav + 4, sav + 4 + width);

			if (damaged && y == blank + damaged && pick(0, 1))
				sav[pick(0, 3)] ^= 1 << pick(0U, bits - 1);
			else if (damaged && y == blank + damaged)
				sav[4 + pick(0U, width - 1)] = ones;
		}

		const Size stored{ window.width + pick(0U, 7U), window.height };
		const unsigned int depth = pick(0, 1) ? 12 : bits;
		const capture::Storage storage = test::storageOf(stored, depth, pick(0, 1), 2 * pick<size_t>(0, 3));
		const std::vector<uint8_t> bytes = test::store(lines, storage);
		capture::Deframer deframer({ .size = window,
					     .bitDepth = bits,
					     .framing = Framing::SyncCodes,
					     .payload = { width, height },
					     .picture = { 0, 0, width, height },
					     .opticalBlack = {} });
		const Result<capture::Frame> frame = deframer.deframe({ 0, bytes, storage });

		RC_ASSERT(static_cast<bool>(frame));
		RC_ASSERT(frame->damagedRows == (damaged ? 1U : 0U));
		for (size_t y = 0; y < height; y++) {
			const auto *row = reinterpret_cast<const uint16_t *>(frame->rows[y]);
			RC_ASSERT((y && y == damaged) || test::Samples(row, row + width) == picture[y]);
		}
	}));
}

TEST(Configuration, ValidationSettlesInOneCallOnStreamsThatHoldTheirPictures)
{
	namespace formats = libcamera::formats;
	using libcamera::ColorSpace;

	const std::vector<libcamera::PixelFormat> pixelFormats{ {},
								formats::NV12,
								formats::YUV420,
								formats::YUYV,
								formats::RGB888,
								formats::XBGR8888,
								formats::R8,
								formats::R16,
								formats::RGB161616,
								formats::R10,
								formats::SRGGB12,
								formats::SBGGR8,
								formats::SGRBG10_CSI2P,
								formats::MJPEG };
	const std::vector<std::optional<ColorSpace>> spaces{ {},
							     ColorSpace::Raw,
							     ColorSpace::Srgb,
							     ColorSpace::Sycc,
							     ColorSpace::Smpte170m,
							     ColorSpace::Rec709,
							     ColorSpace::Rec2020 };
	const std::vector<unsigned int> sides{ 0, 1, 3, 4, 120, 121, 144, 160, 176, 240,
					       241, 320, 480, 640, 720, 721, 1280, 1281, 5000, UINT32_MAX };

	EXPECT_TRUE(rc::check([&] {
		pipeline::Configuration config(oneOf(cameras()));
		config.orientation = static_cast<libcamera::Orientation>(pick(1, 8));
		for (int count = pick(1, 4); count; count--) {
			libcamera::StreamConfiguration stream;
			stream.pixelFormat = oneOf(pixelFormats);
			stream.colorSpace = oneOf(spaces);
			stream.size = { oneOf(sides), oneOf(sides) };
			stream.bufferCount = pick(0, 40);
			config.addConfiguration(stream);
		}

		RC_ASSERT(config.validate() != pipeline::Configuration::Invalid);
		RC_ASSERT(config.validate() == pipeline::Configuration::Valid);

		for (const libcamera::StreamConfiguration &stream : config) {
			RC_ASSERT(stream.colorSpace && stream.bufferCount && !stream.size.isNull());
			RC_ASSERT(stream.stride >= stream.size.width);
			RC_ASSERT(stream.frameSize >= stream.stride * stream.size.height);
		}
	}));
}

} /* namespace */
} /* namespace parcam */
