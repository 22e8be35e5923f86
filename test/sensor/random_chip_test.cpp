/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every driver against chips that are not as assumed, with the options that their truth files give */

#include <set>

#include "parcam/capture/deframer.h"
#include "support/truth_file.h"

#include "rig.h"

namespace parcam::test {

using namespace sensor;

namespace {

/* Flat grey, in which nothing stands out but the hot pixels. */
const std::string kSpotted = "ideal: true, defects: 4, black_error: 1, lux: 100, temperature: 3400, ";

/* A deframed picture, held against what the chip is known to have. */
class Shown
{
public:
	Shown(const Mode &mode, const capture::Frame &frame)
		: mode_(mode), rows_(frame.rows)
	{
	}

	/* Grey in that lamplight gives any chip most green and least blue. */
	void expectColours() const
	{
		const auto colour = [&](unsigned int dx, unsigned int dy) {
			const auto red = static_cast<unsigned int>(mode_.format.cfa);
			std::array<unsigned int, 5> samples;
			for (unsigned int i = 0; i < samples.size(); i++)
				samples[i] = at(8 * i + (red % 2 ^ dx), 8 + (red / 2 ^ dy));
			std::ranges::sort(samples);
			return samples[samples.size() / 2];
		};

		EXPECT_LT(colour(1, 1), colour(0, 0));
		EXPECT_LT(colour(0, 0), colour(0, 1));
		EXPECT_EQ(colour(0, 1), colour(1, 0));
	}

	/* Returns how many of the hot pixels lie in this picture. */
	unsigned int expectHotPixels(const TruthFile &truth, const Mode &whole) const
	{
		/* A flip that keeps the colour order starts a pixel further on. */
		const auto changed =
			static_cast<unsigned int>(whole.format.cfa) ^ static_cast<unsigned int>(mode_.format.cfa);
		const auto [width, height] = mode_.format.size;
		unsigned int count = 0;

		for (const auto &[column, row] : truth.hotPixels) {
			unsigned int x = column + whole.crop.x - mode_.crop.x;
			unsigned int y = row + whole.crop.y - mode_.crop.y;
			if (mode_.rowSkip > 1 && y % 4 > 1)
				continue;
			if (mode_.rowSkip > 1)
				y = y / 4 * 2 + y % 2;
			if (mode_.flips.horizontal)
				x = width - x - changed % 2;
			if (mode_.flips.vertical)
				y = height - y - changed / 2;

			if (x >= 2 && x < width - 2 && y < height) {
				EXPECT_GT(at(x, y), std::min(at(x - 2, y), at(x + 2, y))) << "at " << x << ", " << y;
				count++;
			}
		}

		return count;
	}

private:
	unsigned int at(unsigned int x, unsigned int y) const
	{
		return mode_.format.bitDepth > 8 ? reinterpret_cast<const uint16_t *>(rows_[y])[x] : rows_[y][x];
	}

	const Mode &mode_;
	RawRows rows_;
};

void expectTruePicture(DriverRig &rig, const TruthFile &truth)
{
	capture::Deframer deframer(rig.mode.raster);
	unsigned int hotPixels = 0;

	rig.inspect = [&](const DriverRig::FrameRecord &labelled, const capture::RasterBuffer &buffer) {
		const Result<capture::Frame> frame = deframer.deframe(buffer);
		ASSERT_OK(frame);
		EXPECT_EQ(frame->damagedRows, 0U);

		const Shown shown(rig.mode, *frame);
		hotPixels = shown.expectHotPixels(truth, rig.description->modes()[0]);
		if (rig.mode.format.cfa != Cfa::Mono)
			shown.expectColours();
		if (frame->opticalBlack) {
			EXPECT_NEAR(*frame->opticalBlack, rig.laws().blackLevel(labelled.state->actual.offset), 1.5);
		}
	};

	rig.start(rig.settingsFor(12ms, 2.0));
	const std::vector<DriverRig::FrameRecord> frames = rig.run(6);
	rig.inspect = {};

	EXPECT_TRUE(frames.back().state);
	EXPECT_GE(hotPixels, 2U);
	EXPECT_NEAR((frames[5].start - frames[4].start) / rig.laws().frameDuration(rig.settings().frame), 1.0, 1e-5);
}

struct Kind {
	const char *name;
	const char *sensor;
	const char *options;
	std::vector<const char *> modes;
	/* Whether each change of settings brings the invalid frames again. */
	bool restarts = false;
};

void PrintTo(const Kind &kind, std::ostream *stream)
{
	*stream << kind.name;
}

class RandomChip : public testing::TestWithParam<Kind>
{
};

INSTANTIATE_TEST_SUITE_P(
	Sensors, RandomChip,
	testing::Values(Kind{ "Imx322", "imx322", "", { "1080p30-12", "720p60-10" } },
			Kind{ "Adcs1121", "adcs1121", "", { "352x288-8" }, true },
			Kind{ "Adcs2121Live", "adcs2121", "live_writes: true", { "640x480-10" } },
			Kind{ "Lz0p3816", "lz0p3816", "", { "normal", "usb", "monitoring" } },
			Kind{ "Lz0p3821", "lz0p3821", "", { "normal" } },
			Kind{ "Vvl1070Usr", "vvl1070", "gain: usr", { "160x160-div4" } },
			Kind{ "Vvl1070Analogue", "vvl1070", "output: analogue", { "160x160-div8" } }),
	[](const testing::TestParamInfo<Kind> &kind) { return kind.param.name; });

TEST_P(RandomChip, StreamsTrulyWithTheOptionsOfItsTruthFile)
{
	const Kind &kind = GetParam();

	for (unsigned int seed = 1; seed <= 8; seed++) {
		const std::string chip = fmt::format("{}assumptions: random, seed: {}", kSpotted, seed);
		const TruthFile truth(kind.sensor, chip);
		SCOPED_TRACE(truth.camera(kind.sensor, kind.options));
		DriverRig rig(truth.camera(kind.sensor, kind.options), chip);

		for (const char *name : kind.modes) {
			for (const Flips flips : { Flips{ seed % 2 == 0, false }, Flips{ seed % 2 == 1, true } }) {
				SCOPED_TRACE(fmt::format("{}, flips {} {}", name, flips.horizontal, flips.vertical));
				rig.mode = findMode(*rig.description, name, flips);
				expectTruePicture(rig, truth);
			}
		}

		/* The rig holds each state against the truth. */
		const size_t framesEach = 1 + (kind.restarts ? std::stoul(truth.options.at("invalid_frames")) : 0);
		rig.settings = [&, held = Settings(), writes = size_t{ 0 }]() mutable {
			return writes++ % framesEach ? held : held = rig.randomSettings();
		};
		const auto labelled = [](const DriverRig::FrameRecord &frame) { return frame.state.has_value(); };
		EXPECT_EQ(std::ranges::count_if(rig.run(10 * framesEach), labelled), 10);
	}
}

TEST_P(RandomChip, DiffersInEveryOption)
{
	const std::string sensor = GetParam().sensor;
	std::set<std::string> unchanged;
	const TruthFile usual(sensor, "ideal: true");
	for (const auto &[key, value] : usual.options)
		unchanged.insert(key);

	for (unsigned int seed = 1; seed <= 8 && !unchanged.empty(); seed++) {
		const TruthFile drawn(sensor, fmt::format("ideal: true, assumptions: random, seed: {}", seed));
		for (const auto &[key, value] : drawn.options) {
			if (value != usual.options.at(key))
				unchanged.erase(key);
		}
	}

	EXPECT_THAT(unchanged, testing::IsEmpty());
}

TEST(RandomChipAlone, AGivenKeyWinsAndLeavesTheOtherDraws)
{
	TruthFile drawn("lz0p3821", "assumptions: random");
	const TruthFile given("lz0p3821", "assumptions: random, first_clock: 91, extra_gain_delay: 3, gain_error: 0.5");

	drawn.options["first_clock"] = "91";
	drawn.options["gain_delay"] = "3";
	drawn.options["gain_scale"] = "1.5";
	EXPECT_EQ(given.options, drawn.options);
}

TEST(RandomChipAlone, ASharpReadoutMayRunAcrossHdAndVd)
{
	for (const char *sensor : { "lz0p3816", "lz0p3821" }) {
		const std::string late = kSpotted + "first_clock: 620, first_line: 70";
		EXPECT_THAT(describeError(TruthFile(sensor, late).camera(sensor, "")),
			    testing::HasSubstr("delay_clocks"));

		std::string delayed = late + ", delay_clocks: 530, delay_lines: 50";
		if (sensor == std::string("lz0p3816"))
			delayed += ", first_line_usb: 50, first_line_monitoring: 55";

		const TruthFile truth(sensor, delayed);
		DriverRig rig(truth.camera(sensor, ""), delayed);
		expectTruePicture(rig, truth);

		rig.settings = [&] { return rig.randomSettings(); };
		for (const DriverRig::FrameRecord &frame : rig.run(10))
			EXPECT_TRUE(frame.state);
	}
}

} /* namespace */

} /* namespace parcam::test */
