/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Frames among blank sub-frames, as foreseen and otherwise */

#include "parcam/capture/sub_frames.h"

#include "support/matchers.h"

namespace parcam::capture {
namespace {

/*
 * Plays a pulse for each character: P has a picture, b is blank, ? is damaged and - is lost. Gives a
 * frame's number for each, or a dot. A ! follows a frame that is not trusted, and a < one announced late.
 */
std::string playPulses(unsigned int foreseen, std::string_view pulses)
{
	using enum SubFrames::Content;
	SubFrames subFrames([foreseen](uint32_t) { return foreseen; });
	std::string result;

	for (uint32_t pulse = 0; pulse < pulses.size(); pulse++) {
		const char kind = pulses[pulse];
		if (kind == '-')
			continue;

		const TimePoint time(pulse * 1s);
		const std::optional<FrameStart> start = subFrames.started({ pulse, time, {} });
		const auto ending = subFrames.ended(pulse, kind == 'P' ? Picture : (kind == 'b' ? Blank : Unknown));
		if (!ending) {
			EXPECT_FALSE(start);
			result += '.';
			continue;
		}

		EXPECT_NE(start.has_value(), ending->lateStart.has_value());
		EXPECT_EQ((start ? start : ending->lateStart).value().sequence, ending->sequence);
		EXPECT_EQ((start ? start : ending->lateStart).value().time, time);
		result += fmt::format("{}{}{}", ending->sequence, ending->trusted ? "" : "!", start ? "" : "<");
	}

	return result;
}

TEST(SubFrames, AreLeftOut)
{
	EXPECT_EQ(playPulses(1, "PPP"), "012");
	EXPECT_EQ(playPulses(3, "PbbPbbP"), "0..1..2");
	EXPECT_EQ(playPulses(3, "P?b?b?P"), "0..1..2");
}

TEST(SubFrames, LostPulsesKeepTheCount)
{
	EXPECT_EQ(playPulses(3, "P--Pb-----b-P"), "01..4");
}

TEST(SubFrames, APictureThatComesEarlyIsAFrameOfUnknownSettings)
{
	EXPECT_EQ(playPulses(3, "PbPbbP"), "0.1!<..2");
}

TEST(SubFrames, AfterABlankFrameOnlyAPictureRestoresTheStep)
{
	EXPECT_EQ(playPulses(2, "PbbbbPbP"), "0.1..2!<.3");
}

TEST(SubFrames, APredictedStartWaitsForTheLastBlankPulse)
{
	SubFrames subFrames([](uint32_t) { return 3; });
	for (uint32_t pulse = 0; pulse < 6; pulse++) {
		EXPECT_EQ(subFrames.started({ pulse, {}, {} }).has_value(), pulse % 3 == 0);
		EXPECT_EQ(subFrames.frameIsNext(), pulse % 3 == 2);
	}
}

TEST(SubFrames, AFrameThatStartedBeforeTheBlankOneWasSeenIsNotTrusted)
{
	SubFrames subFrames([](uint32_t) { return 1; });
	for (uint32_t pulse = 0; pulse < 3; pulse++)
		ASSERT_TRUE(subFrames.started({ pulse, {}, {} }));

	EXPECT_TRUE(subFrames.ended(0, SubFrames::Content::Blank));
	EXPECT_FALSE(subFrames.ended(1, SubFrames::Content::Picture).value().trusted);
	EXPECT_TRUE(subFrames.ended(2, SubFrames::Content::Picture).value().trusted);
}

} /* namespace */
} /* namespace parcam::capture */
