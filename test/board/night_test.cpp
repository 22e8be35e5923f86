/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board file's night mapping, and what its pins do */

#include <mutex>
#include <semaphore>

#include "parcam/board/board.h"
#include "parcam/board/night_switch.h"

#include "src/board/real_hardware.h"
#include "support/matchers.h"

namespace parcam::board {
namespace {

using testing::ElementsAre;
using testing::EndsWith;
using testing::FieldsAre;
using testing::HasSubstr;

constexpr std::string_view kReal = "id: a, sensor: imx322, control: { device: /dev/i2c-1 }, capture: {}";

Result<Board> boardWith(std::string_view camera, std::string_view night)
{
	return assemble(*yaml::Document::parse(
		fmt::format("{{ version: 1, cameras: [{{ {}, night: {{ {} }} }}] }}", camera, night), "board.yaml"));
}

TEST(NightKeys, NameTheLinesAndAllStartLow)
{
	const auto entry = yaml::Document::parse(
		fmt::format("{{ {}, night: {{ coil: {{ day: A, night: B }}, lamp: {{ line: C, inverted: true }} }} }}",
			    kReal),
		"board.yaml");

	std::vector<std::string> pins;
	for (const auto &[info, line] : Devices::read(entry->root(), *sensor::describe(entry->root())).pins)
		pins.push_back(fmt::format("{} {} {} {}", info.name, line.name, line.inverted, info.initialLevel));
	EXPECT_THAT(pins, ElementsAre("night.lamp C true false", "night.coil.day A false false",
				      "night.coil.night B false false"));
}

TEST(NightKeys, OfVersion1StillMeanWhatTheyDid)
{
	const Result<Board> board = load(PARCAM_SOURCE_FOLDER "/test/compatibility/v1/night-board.yaml");
	ASSERT_OK(board);

	EXPECT_THAT(board->at(0).night.value(), FieldsAre(NightMode::Auto, true, true, 2.0, 12.0, 5s, 200ms));
	EXPECT_THAT(board->at(1).night.value(), FieldsAre(NightMode::Night, true, false, 5.0, 20.0, 3s, 150ms));
	EXPECT_THAT(board->at(2).night.value(), FieldsAre(NightMode::Day, false, true, 5.0, 20.0, 3s, 150ms));
}

TEST(NightKeys, AMistakeSaysWhatIsAllowed)
{
	const auto problem = [](std::string_view night) { return test::messageOf(boardWith(kReal, night)); };

	EXPECT_THAT(problem(""), HasSubstr("night: names no pin; a real board needs filter, coil or lamp"));
	EXPECT_THAT(problem("coil: { day: A }"), HasSubstr("night.coil.night: missing"));
	EXPECT_THAT(problem("coil: { day: A, night: A }"), HasSubstr("each pin needs its own"));
	EXPECT_THAT(problem("filter: C, coil: { day: A, night: B }"), HasSubstr("remove filter or coil"));
	EXPECT_THAT(problem("lamp: A, night_lux: 10, day_lux: 12"), HasSubstr("expected at least 20"));
	EXPECT_THAT(problem("filter: A, travel_ms: 5000"), HasSubstr("1000"));
}

TEST(NightKeys, ACameraWithOnlyALampGetsTheTuningForNoFilter)
{
	EXPECT_THAT(boardWith(kReal, "lamp: A")->front().tuningFile, EndsWith("/no-ir-cut.yaml"));
	EXPECT_THAT(boardWith(kReal, "lamp: A, filter: B")->front().tuningFile, EndsWith("/imx322.yaml"));
}

/* A pulse lasts until the test lets it end. */
class Coil : public testing::Test, private Timebase
{
protected:
	struct Line final : bus::Pin {
		Line(Coil &board, std::string_view called)
			: coil(board), name(called)
		{
		}

		Status set(bool high) override
		{
			if (failures && high == failingLevel) {
				failures--;
				return error(EIO, "{} cannot be set", name);
			}
			if (std::exchange(level, high) != high)
				coil.note(fmt::format("{} {:d}", name, high));
			return {};
		}

		Coil &coil;
		std::string_view name;
		bool level = false;
		unsigned int failures = 0;
		bool failingLevel = false;
	};

	Coil()
	{
		wiring_.time = this;
		wiring_.pins = { { "night.coil.day", &day_ },
				 { "night.coil.night", &night_ },
				 { "night.lamp", &lamp_ } };
	}

	void note(std::string event)
	{
		const std::scoped_lock lock(mutex_);
		events_.push_back(std::move(event));
	}

	TimePoint now() const override { return {}; }
	void sleepUntil(TimePoint time) override
	{
		mayEnd_.acquire();
		note(fmt::format("{:g} ms", time.time_since_epoch() / 1ms));
	}

	std::mutex mutex_;
	std::vector<std::string> events_;
	std::counting_semaphore<> mayEnd_{ 0 };
	Line day_{ *this, "day" };
	Line night_{ *this, "night" };
	Line lamp_{ *this, "lamp" };
	bus::Wiring wiring_;
};

TEST_F(Coil, GetsOnePulseForEachChangeAndIsLeftByDayUnpowered)
{
	{
		NightSwitch pins(wiring_, { .travel = 80ms });
		/* These return while the pulse lasts. */
		EXPECT_OK(pins.set({ .filterOut = true, .lampOn = true }));
		EXPECT_OK(pins.set({ .filterOut = true, .lampOn = true }));
		mayEnd_.release(2);
	}

	EXPECT_EQ(std::erase(events_, "lamp 0"), 1U);
	EXPECT_THAT(events_, ElementsAre("lamp 1", "night 1", "80 ms", "night 0", "day 1", "80 ms", "day 0"));
}

TEST_F(Coil, IsHomedSinceItsPlaceIsUnknown)
{
	mayEnd_.release();
	EXPECT_OK(NightSwitch(wiring_, {}).home());
	EXPECT_THAT(events_, ElementsAre("day 1", "150 ms", "day 0"));
}

TEST_F(Coil, IsUnpoweredEvenIfTheLampAndThePulsesEndFail)
{
	mayEnd_.release(2);
	night_.failures = lamp_.failures = 1;

	NightSwitch pins(wiring_, {});
	EXPECT_OK(pins.set({ .filterOut = true, .lampOn = true }));
	EXPECT_THAT(test::messageOf(pins.park()), HasSubstr("lamp cannot be set"));
	EXPECT_FALSE(day_.level || night_.level || lamp_.level);
	EXPECT_THAT(events_, testing::Contains("day 1"));
	EXPECT_LT(std::ranges::find(events_, "night 0"), std::ranges::find(events_, "day 1"));
}

} /* namespace */
} /* namespace parcam::board */
