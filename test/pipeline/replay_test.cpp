/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A replay camera, as an application sees it */

#include <filesystem>
#include <thread>

#include <libcamera/property_ids.h>

#include "parcam/image/raw_file.h"

#include "rig.h"

namespace parcam::test {
namespace {

using testing::HasSubstr;

constexpr double kBlack = 64.0;

/* A textured grey scene, at that level above black. */
image::RawImage frameAt(double level, RawFormat format = { { 96, 64 }, 10, Cfa::GRBG })
{
	image::RawImage image;
	image.format = format;
	image.blackLevel = kBlack;
	image.exposure = 5ms;
	image.gain = 2.0;
	for (unsigned int i = 0; i < format.size.area(); i++) {
		const auto sample = static_cast<uint16_t>(kBlack + level * (0.9 + 0.05 * (i / 2 % 5)));
		image.samples.insert(image.samples.end(), { uint8_t(sample), uint8_t(sample >> 8) });
	}
	return image;
}

class Replay : public testing::Test
{
protected:
	std::string file(size_t index) const { return scratch_.path(fmt::format("frame-{:06}.dng", index)); }

	/* As parcam record would, at 50 fps unless the frame says otherwise. */
	void add(image::RawImage frame)
	{
		const auto index = static_cast<uint32_t>(frames_.size());
		if (!frame.timing)
			frame.timing = { index, index * 20ms, 20ms };
		ASSERT_TRUE(image::saveDng(frame, file(index)));
		frames_.push_back(std::move(frame));
	}

	std::vector<std::string> camera(std::string_view pace = "free") const
	{
		return { fmt::format("- {{ id: film, replay: {{ frames: '{}', pace: {} }} }}",
				     scratch_.folder(), pace) };
	}

	Scratch scratch_;
	std::vector<image::RawImage> frames_;
};

TEST_F(Replay, GivesEachFrameWithItsOwnLabelAndLoops)
{
	/* Frame 2 was dropped while it was recorded. */
	for (uint32_t sequence : { 0, 1, 3 }) {
		image::RawImage frame = frameAt(100.0 + 50 * sequence);
		frame.exposure = 1234us * (sequence + 1);
		frame.gain = 1.003 + sequence;
		frame.blackLevel = kBlack + sequence;
		frame.timing = { sequence, sequence * 20ms, 20ms };
		add(frame);
	}

	Rig rig(camera());
	rig->configure({ StreamRole::Raw });
	const std::vector<Shot> shots = rig->capture(7);

	const std::array<uint32_t, 7> sequences{ 0, 1, 3, 4, 5, 7, 8 };
	for (size_t i = 0; i < shots.size(); i++) {
		const image::RawImage &frame = frames_[i % 3];
		EXPECT_EQ(shots[i].pictures[0].bytes, frame.samples) << i;
		EXPECT_EQ(shots[i].sequence, sequences[i]);
		EXPECT_NEAR(secondsBetween(shots[0], shots[i]), 0.02 * sequences[i], 1e-9);
		EXPECT_EQ(shots[i].get(controls::ExposureTime), toMicroseconds(*frame.exposure));
		EXPECT_FLOAT_EQ(shots[i].get(controls::AnalogueGain), *frame.gain);
		EXPECT_EQ(shots[i].get(controls::FrameDuration), 20000);
		EXPECT_EQ(shots[i].get(controls::SensorBlackLevels)[0], *frame.blackLevel * 64);
	}
}

TEST_F(Replay, WaitsForASlowApplicationAndGivesTheSamePictures)
{
	for (double level : { 60.0, 70.0, 140.0, 150.0, 90.0 })
		add(frameAt(level));

	const auto run = [&](std::string_view pace, std::chrono::milliseconds pause) {
		Rig rig(camera(pace));
		rig->configure({ StreamRole::StillCapture });
		return rig->capture(12, [&](unsigned int request, ControlList &) {
			if (request == 6)
				std::this_thread::sleep_for(pause);
		});
	};

	const std::vector<Shot> quick = run("free", 0ms);
	const std::vector<Shot> slow = run("realtime", 400ms);
	for (size_t i = 0; i < quick.size(); i++) {
		EXPECT_EQ(slow[i].sequence, i);
		EXPECT_EQ(slow[i].pictures[0].bytes, quick[i].pictures[0].bytes) << i;
		EXPECT_EQ(slow[i].get(controls::DigitalGain), quick[i].get(controls::DigitalGain)) << i;
	}

	/* The pause shows in the timestamps, or a player would drop the frames after it as late. */
	EXPECT_GT(secondsBetween(slow.front(), slow.back()), 0.4);
}

TEST_F(Replay, AeHidesARecordedStepInExposureWithDigitalGain)
{
	for (unsigned int i = 0; i < 16; i++) {
		image::RawImage frame = frameAt(i < 10 ? 120.0 : 60.0);
		frame.gain = i < 10 ? 2.0 : 1.0;
		add(frame);
	}

	Rig rig(camera());
	rig->configure({ StreamRole::StillCapture });
	const std::vector<Shot> shots = rig->capture(16);

	EXPECT_EQ(shots[0].sequence, 0U);
	EXPECT_NEAR(shots[0].get(controls::DigitalGain) / shots[9].get(controls::DigitalGain), 1.0, 0.01);
	EXPECT_GT(shots[9].get(controls::DigitalGain), 1.1F);
	EXPECT_NEAR(shots[10].get(controls::DigitalGain) / shots[9].get(controls::DigitalGain), 2.0, 0.02);
	for (size_t i = 4; i < shots.size(); i++) {
		EXPECT_NEAR(shots[i].pictures[0].colour(1, 0.5, 0.5), shots[9].pictures[0].colour(1, 0.5, 0.5), 2.0);
		EXPECT_EQ(shots[i].get(controls::AeState), controls::AeStateConverged) << i;
	}
}

TEST_F(Replay, AeRestsOnAClipThatIsTooBright)
{
	add(frameAt(700.0));
	Rig rig(camera());
	rig->configure({ StreamRole::StillCapture });

	const Shot last = rig->capture(8).back();
	EXPECT_EQ(last.get(controls::DigitalGain), 1.0F);
	EXPECT_EQ(last.get(controls::AeState), controls::AeStateConverged);
}

TEST_F(Replay, ALowerRateLeavesFramesOut)
{
	add(frameAt(100.0));
	Rig rig(camera());
	rig->configure({ StreamRole::Raw });

	const std::vector<Shot> shots = rig->capture(4, {}, withLimits({}, 60000, 60000));
	for (size_t i = 0; i < shots.size(); i++)
		EXPECT_EQ(shots[i].sequence, 3 * i);
}

TEST_F(Replay, ADepthThatLibcameraLacksComesAtSixteenBits)
{
	add(frameAt(100.0, { { 96, 64 }, 11, Cfa::Mono }));
	Rig rig(camera());
	rig->configure({ StreamRole::Raw });

	const Picture picture = rig->capture(1)[0].pictures[0];
	EXPECT_EQ(picture.config.pixelFormat, formats::R16);
	EXPECT_EQ(picture.sample(2, 0), frames_[0].at(2, 0) << 5);
}

TEST_F(Replay, TheFramesBeforeABadOneComeAndTheLogNamesIt)
{
	for (int i = 0; i < 4; i++)
		add(frameAt(100.0));
	std::filesystem::resize_file(file(2), 5000);

	Rig rig(camera());
	rig->configure({ StreamRole::Raw });
	ASSERT_EQ(rig->start(), 0);
	for (int i = 0; i < 3; i++)
		rig->queue();

	EXPECT_TRUE(rig->take().good);
	EXPECT_TRUE(rig->take().good);
	EXPECT_FALSE(rig->take().good);
	EXPECT_THAT(rig.log(), HasSubstr(file(2) + ": truncated"));
}

} /* namespace */
} /* namespace parcam::test */
