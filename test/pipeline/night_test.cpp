/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IR-cut filter and the lamp, as an application and the board's pins see them */

#include <sstream>

#include "rig.h"
#include "support/dusk.h"

namespace parcam::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;

constexpr const char *kColour = "lz0p3821";
constexpr const char *kMono = "vvl1070";

class NightRig : public Rig
{
public:
	NightRig(const std::string &sensor, const std::string &simulate, const std::string &night = "")
		: Rig(sensor, simulate, fmt::format("night: {{ {} }}", night))
	{
		const auto config = (*this)->generate({ StreamRole::Viewfinder });
		config->at(0).pixelFormat = formats::BGR888;
		config->at(0).size = { 160, 120 };
		(*this)->configure(*config);
	}

	/* Such as "lamp 1", in their order, and the frame of each. */
	std::vector<std::string> switches(std::vector<unsigned int> *frames = nullptr) const
	{
		constexpr std::string_view kPrefix = " pin night.";

		std::vector<std::string> found;
		std::istringstream lines(trace());
		for (std::string line; std::getline(lines, line);) {
			const size_t at = line.find(kPrefix);
			if (at != std::string::npos)
				found.push_back(line.substr(at + kPrefix.size()));
			if (at != std::string::npos && frames)
				frames->push_back(std::stoul(line));
		}
		return found;
	}
};

const auto kOneNight = ElementsAre("filter 1", "lamp 1", "lamp 0", "filter 0");

bool isGrey(const Shot &shot)
{
	const Picture &picture = shot.pictures.front();
	for (size_t y = 0; y < picture.config.size.height; y++) {
		for (size_t x = 0; x < picture.config.size.width; x++) {
			const auto pixel = std::span(picture.bytes).subspan(y * picture.config.stride + 3 * x, 3);
			if (std::ranges::max(pixel) - std::ranges::min(pixel) > 2)
				return false;
		}
	}
	return true;
}

/* A letter for each run of grey or colour pictures. */
std::string runsOf(const std::vector<Shot> &shots)
{
	std::string runs;
	for (const Shot &shot : shots) {
		const char kind = isGrey(shot) ? 'g' : 'c';
		if (!runs.ends_with(kind))
			runs += kind;
	}
	return runs;
}

double levelOf(const Shot &shot)
{
	return shot.pictures.front().colour(1, 0.9, 0.7);
}

class Night : public testing::TestWithParam<std::string>
{
};

INSTANTIATE_TEST_SUITE_P(Small, Night, testing::Values(kColour, kMono), sensorName);

TEST_P(Night, ADuskAndADawnSwitchOnceEachWithHeadlightsPassing)
{
	NightRig rig(GetParam(), DuskToDawn::light(10));
	const std::vector<Shot> shots = rig->capture(DuskToDawn::kFrames);

	std::vector<unsigned int> frames;
	ASSERT_THAT(rig.switches(&frames), kOneNight);
	EXPECT_LT(DuskToDawn::skyLux(frames.front()), 5.0);
	EXPECT_GT(DuskToDawn::skyLux(frames.back()), 10.0);
	EXPECT_LT(frames.back(), DuskToDawn::kFrames - 50);
	EXPECT_EQ(runsOf(shots), GetParam() == kMono ? "g" : "cgc");
}

TEST_P(Night, TheLampOnANearWallIsNoDayButDaylightIs)
{
	NightRig rig(GetParam(), "lux: 0.1, lamp_lux: 2000, light: [{ frame: 200, lux: 200 }]", "delay: 1");
	rig->capture(300);

	std::vector<unsigned int> frames;
	ASSERT_THAT(rig.switches(&frames), kOneNight);
	EXPECT_THAT(frames[2], testing::AllOf(testing::Gt(200U), testing::Lt(260U)));
}

TEST_P(Night, AStartInTheDarkBeginsLitAndGreyAndAStopLeavesThePinsLow)
{
	NightRig rig(GetParam(), "lux: 0, lamp_lux: 200");

	for (unsigned int stream = 1; stream <= 2; stream++) {
		const std::vector<Shot> shots = rig->capture(20);
		EXPECT_EQ(runsOf(shots), "g");
		EXPECT_GT(levelOf(shots.front()), 60.0);
		EXPECT_NEAR(levelOf(shots.front()), levelOf(shots.back()), 10.0);

		const std::vector<std::string> switches = rig.switches();
		ASSERT_EQ(switches.size(), 4 * stream);
		EXPECT_THAT(std::span(switches).last(2), ElementsAre("lamp 0", "filter 0"));
	}
}

TEST(Nights, WhatComesNearTheLampSwitchesNothing)
{
	NightRig rig(kColour, "lux: 3, light: [{ frame: 100, lamp_lux: 2000 }, { frame: 200, lamp_lux: 300 }]",
		     "delay: 1");
	EXPECT_EQ(runsOf(rig->capture(300)), "g");
	EXPECT_THAT(rig.switches(), kOneNight);
}

TEST(Nights, AMonoCameraTellsWhatIsNearFromDaylightByOneBlink)
{
	NightRig rig(kMono, "lux: 1, light: [{ frame: 100, lamp_lux: 2000 }]", "delay: 1");
	rig->capture(300);
	EXPECT_THAT(rig.switches(), ElementsAre("filter 1", "lamp 1", "lamp 0", "lamp 1", "lamp 0", "filter 0"));
}

TEST(Nights, AStartByDayIsNotHeldUpAndOneAfterANightIsInColour)
{
	const auto firstFrame = [](Rig &&rig) {
		rig->configure({ StreamRole::Viewfinder });
		return rig->capture(1).front().sequence;
	};
	const uint32_t plain = firstFrame(Rig(kColour));
	EXPECT_EQ(firstFrame(Rig(kColour, "", "night: {}")), plain);

	/* Each stream counts its frames from 0. */
	NightRig rig(kColour, "lux: 400, light: [{ frame: 60, lux: 0 }]", "delay: 0.2");
	EXPECT_TRUE(isGrey(rig->capture(120).back()));
	EXPECT_EQ(runsOf(rig->capture(5)), "c");
}

TEST(Nights, TheBoardFileHoldsEitherState)
{
	{
		NightRig rig(kColour, "lux: 2000", "mode: night");
		EXPECT_EQ(runsOf(rig->capture(40)), "g");
		EXPECT_THAT(rig.switches(), testing::SizeIs(4));
	}

	NightRig rig(kColour, "lux: 1", "mode: day, delay: 0");
	rig->capture(40);
	EXPECT_THAT(rig.switches(), IsEmpty());
}

TEST(Nights, AShortManualExposureIsNoNight)
{
	NightRig rig(kColour, "lux: 30", "delay: 0");
	rig->capture(40, {}, manual(100, 1.0F));
	EXPECT_THAT(rig.switches(), IsEmpty());
}

} /* namespace */
} /* namespace parcam::test */
