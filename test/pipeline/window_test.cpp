/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Agilent parts' window, moved by ScalerCrop while they stream */

#include <cmath>
#include <random>

#include <libcamera/property_ids.h>

#include <fmt/ranges.h>

#include "rig.h"

namespace parcam::test {

namespace {

using libcamera::Point;
using libcamera::Rectangle;
using libcamera::Size;

constexpr Size kArray{ 352, 288 };
constexpr Rectangle kHome{ 144, 112, 64, 64 };

/* A raw stream of a 64x64 window in the middle, and its luma. */
void configureWindow(Rig &rig)
{
	const auto config = rig->generate({ StreamRole::Raw, StreamRole::StillCapture });
	config->at(0).size = config->at(1).size = kHome.size();
	rig->configure(*config);
}

/* In codes, between a window and that place of the whole picture. */
double meanDifference(const Picture &window, const Picture &whole, Point origin)
{
	double sum = 0.0;
	for (unsigned int y = 0; y < window.config.size.height; y++) {
		for (unsigned int x = 0; x < window.config.size.width; x++)
			sum += std::abs(1.0 * window.sample(x, y) - whole.sample(origin.x + x, origin.y + y));
	}
	return sum / (window.config.size.width * window.config.size.height);
}

Rectangle randomWindow(std::minstd_rand &random)
{
	const auto place = [&](unsigned int room) { return static_cast<int>(random() % (room / 4 + 1) * 4); };
	return { place(kArray.width - kHome.width), place(kArray.height - kHome.height), kHome.size() };
}

/* The options of each way to change the chip's settings. */
class MovingWindow : public testing::TestWithParam<std::string>
{
protected:
	static std::string keys() { return fmt::format("options: {{ {}: true }}", GetParam()); }
};

INSTANTIATE_TEST_SUITE_P(Agilent, MovingWindow, testing::Values("read_ident", "live_writes", "single_frame"),
			 sensorName);

TEST_P(MovingWindow, EachFrameShowsItsOwnRequestsPlace)
{
	Rig rig("adcs1121",
		"ideal: true, lux: 1000, faults: [{ kind: late_write, rate: 0.1 }, { kind: lost_frame, rate: 0.03 }]",
		keys());
	rig->configure({ StreamRole::Raw });
	const Picture whole = rig->capture(1, {}, manual(2000, 1.0F))[0].pictures[0];

	configureWindow(rig);
	EXPECT_EQ(rig->camera().properties().get(libcamera::properties::ScalerCropMaximum), Rectangle(kArray));
	EXPECT_EQ(rig->camera().controls().at(&controls::ScalerCrop).def().get<Rectangle>(), kHome);

	std::minstd_rand random(1);
	std::vector<Rectangle> places;
	const auto move = [&](unsigned int request, ControlList &list) {
		/* A place stays until the next. */
		places.push_back(request % 3 == 2 ? places.back() : randomWindow(random));
		if (request % 3 != 2)
			list.set(controls::ScalerCrop, places.back());
	};

	const std::vector<Shot> shots = rig->capture(60, move, manual(2000, 1.0F));
	for (size_t i = 0; i < shots.size(); i++) {
		ASSERT_EQ(shots[i].get(controls::ScalerCrop), places[i]) << i;
		EXPECT_LT(meanDifference(shots[i].pictures[0], whole, places[i].topLeft()), 0.5) << i;
	}
}

TEST(Window, TwoExposuresStartWithTheLongOneInEachPlace)
{
	Rig rig("adcs1121", "ideal: true, lux: 1000");
	configureWindow(rig);

	std::minstd_rand random(1);
	std::vector<Rectangle> places;
	const std::vector<Shot> shots = rig->capture(40, [&](unsigned int request, ControlList &list) {
		places.push_back(request % 5 ? places.back() : randomWindow(random));
		list.set(controls::ScalerCrop, places.back());
		list.set(controls::HdrMode, controls::HdrModeMultiExposureUnmerged);
	});

	for (size_t i = 0; i < shots.size(); i++) {
		EXPECT_EQ(shots[i].get(controls::ScalerCrop), places[i]) << i;
		EXPECT_TRUE(i % 5 || shots[i].get(controls::HdrChannel) == controls::HdrChannelLong) << i;
	}
	EXPECT_NE(shots[37].get(controls::HdrChannel), shots[38].get(controls::HdrChannel));
}

TEST(Window, ItMovesNoFurtherThanTheCropNeeds)
{
	const std::vector<std::pair<Rectangle, Rectangle>> cases{
		/* Within the window, past its edge, and off its steps. */
		{ { 150, 120, 32, 32 }, { 150, 120, 32, 32 } },
		{ { 202, 10, 32, 32 }, { 202, 10, 32, 32 } },
		{ { 101, 203, 64, 64 }, { 100, 204, 64, 64 } },
		/* Too large, and off the array. */
		{ Rectangle(kArray), kHome },
		{ { -500, INT32_MAX, 64, 64 }, { 0, 224, 64, 64 } },
		{ {}, kHome },
	};

	Rig rig("adcs1121");
	configureWindow(rig);
	const std::vector<Shot> shots = rig->capture(cases.size(), [&](unsigned int request, ControlList &list) {
		list.set(controls::ScalerCrop, cases[request % cases.size()].first);
	});

	for (size_t i = 0; i < cases.size(); i++)
		EXPECT_EQ(shots[i].get(controls::ScalerCrop), cases[i].second) << cases[i].first;
}

TEST(Window, ItFollowsASpotAt500FramesASecond)
{
	constexpr int kSpeed = 2;
	constexpr Point kSpot{ 30, 200 };

	std::string pixels(size_t{ kArray.width } * kArray.height, '\0');
	for (int y = kSpot.y - 4; y < kSpot.y + 4; y++)
		pixels.replace(y * kArray.width + kSpot.x - 4, 8, 8, '\xff');
	const Scratch scratch;
	const std::string scene = scratch.write("spot.pgm", "P5 352 288 255\n" + pixels);

	Rig rig("adcs1121", fmt::format("scene: {}, motion: {}, lux: 8000, defects: 0", scene, kSpeed));
	configureWindow(rig);

	/* The window jumps up and down as well, so that every frame has a new place and all its registers change. */
	unsigned int queued = 0;
	const auto aimAt = [&](double x) {
		ControlList list;
		list.set(controls::ScalerCrop,
			 Rectangle(static_cast<int>(x) - 32, queued++ % 2 ? 164 : 172, kHome.size()));
		rig->queue(list);
	};

	ASSERT_EQ(rig->start(manual(250, 1.0F)), 0);
	for (int i = 0; i < 4; i++)
		aimAt(kSpot.x);

	std::vector<Shot> shots;
	for (int i = 0; i < 70; i++) {
		const Shot &shot = shots.emplace_back(rig->take());
		const Rectangle window = shot.get(controls::ScalerCrop);

		Point sum;
		int count = 0;
		for (int at = 0; at < 64 * 64; at++) {
			if (shot.pictures[0].sample(at % 64, at / 64) > 64) {
				sum = { sum.x + window.x + at % 64, sum.y + window.y + at / 64 };
				count++;
			}
		}

		ASSERT_EQ(count, 64) << i;
		ASSERT_EQ(sum.x / count + 1, kSpot.x + kSpeed * static_cast<int>(shot.sequence)) << i;
		ASSERT_EQ(sum.y / count + 1, kSpot.y) << i;
		aimAt(1.0 * sum.x / count);
	}
	rig->stop();

	/* The median, since a stalled test lets the simulator run on without requests. */
	std::vector<double> periods;
	for (size_t i = 1; i < shots.size(); i++)
		periods.push_back(secondsBetween(shots[i - 1], shots[i]));
	std::ranges::sort(periods);
	fmt::print("{:.0f} fps\n", 1.0 / periods[periods.size() / 2]);
	EXPECT_LT(periods[periods.size() / 2], 1.0 / 500);
}

TEST(Window, ShadingDefectsAndColumnsStayWithTheArray)
{
	const Scratch scratch;
	std::vector<double> columns;
	for (unsigned int x = 0; x < kArray.width; x++)
		columns.push_back(x * 7 % 5 * 0.02);

	/* The corrections are not the chip's own, so each leaves its mark. */
	const std::string tuning = scratch.write(
		"tuning.yaml",
		fmt::format("{{ base: none, denoise: {{ enabled: false }}, sharpen: {{ enabled: false }},"
			    "  flare: {{ enabled: false }},"
			    "  defects: {{ dynamic: false, pixels: [[42, 30], [302, 250]] }},"
			    "  shading: {{ grid: 2x2, tables: [{{ green: [1, 1.5, 1.5, 2] }}] }},"
			    "  columns: {{ dynamic: false, offsets: [{}] }} }}",
			    fmt::join(columns, ", ")));

	Rig rig("adcs1121", "ideal: true, scene: flat, lux: 3000", "tuning: " + tuning);
	rig->configure({ StreamRole::StillCapture });
	const Picture whole = rig->capture(1, {}, manual(1000, 1.0F))[0].pictures[0];

	const std::array places{ Point(8, 4), Point(288, 224), Point(100, 224), Point(8, 4) };
	configureWindow(rig);
	const std::vector<Shot> shots = rig->capture(
		places.size(),
		[&](unsigned int request, ControlList &list) {
			list.set(controls::ScalerCrop, Rectangle(places[request % places.size()].x,
								 places[request % places.size()].y, kHome.size()));
		},
		manual(1000, 1.0F));

	for (size_t i = 0; i < places.size(); i++)
		EXPECT_LT(meanDifference(shots[i].pictures[1], whole, places[i]), 0.5) << i;

	ASSERT_GT(std::abs(1.0 * whole.sample(42, 30) - whole.sample(42, 31)), 3);
	EXPECT_NEAR(shots[0].pictures[1].sample(34, 26), whole.sample(42, 30), 1);
	EXPECT_NEAR(shots[1].pictures[1].sample(14, 26), whole.sample(302, 250), 1);
}

TEST(Window, RowsAloneAreSkippedOnlyOnRequest)
{
	Rig rig("adcs1121", "ideal: true, lux: 1000");
	rig->configure({ StreamRole::Raw });
	const Picture whole = rig->capture(1, {}, manual(2000, 1.0F))[0].pictures[0];

	const auto config = rig->generate({ StreamRole::Raw });
	config->at(0).size = { 352, 144 };
	rig->configure(*config);
	EXPECT_EQ(rig->capture(1)[0].get(controls::ScalerCrop), Rectangle(0, 72, 352, 144));

	config->sensorConfig.emplace();
	config->sensorConfig->bitDepth = 8;
	config->sensorConfig->outputSize = { 352, 144 };
	config->sensorConfig->skipping.yOddInc = 3;
	rig->configure(*config);

	const std::vector<Shot> shots = rig->capture(4, {}, manual(2000, 1.0F));
	EXPECT_EQ(shots[3].get(controls::ScalerCrop), Rectangle(kArray));
	/* 144 rows of 158 + 176 x 9 clocks, at 25 MHz. */
	EXPECT_EQ(shots[3].get(controls::FrameDuration), 10034);

	for (unsigned int y = 0; y < 144; y++) {
		for (unsigned int x = 0; x < 352; x += 11)
			ASSERT_EQ(shots[3].pictures[0].sample(x, y), whole.sample(x, y / 2 * 4 + y % 2))
				<< x << ", " << y;
	}
}

} /* namespace */

} /* namespace parcam::test */
