/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Plans with two exposures, against what the chip models really did */

#include "parcam/board/simulation.h"
#include "parcam/sequencing/sequencer.h"

#include "ipa/interface/wire.h"

#include "simulated_camera.h"

namespace parcam::sequencing {
namespace {

constexpr sensor::Settings kAnyCodes{ { UINT32_MAX }, { UINT32_MAX }, { UINT32_MAX }, { UINT32_MAX } };

class Alternation : public testing::TestWithParam<test::CameraKeys>
{
protected:
	void SetUp() override { ASSERT_OK(sequencer_.start()); }
	void TearDown() override { EXPECT_THAT(board::simulatorOf(camera_)->violations(), testing::IsEmpty()); }

	/* Plan and label both cross the IPA's wire. The label's exposure must be the model's. */
	FrameInfo next(const std::optional<sensor::Settings> &second, uint32_t depth = 8, Duration interval = {})
	{
		Plan plan{ .targets = {}, .idle = long_, .idleSecond = second };
		for (uint32_t i = 0; i < depth; i++)
			plan.targets.push_back({ request_ + i, long_, {}, kAnyCodes, {}, {}, second });
		plan = wire::unpack(wire::pack(plan));
		for (Target &target : plan.targets)
			target.interval = interval;
		sequencer_.mailbox().setPlan(plan);

		const Result<std::optional<Capture>> capture = sequencer_.next();
		EXPECT_OK(capture);
		EXPECT_EQ((*capture)->request, request_++);
		sequencer_.mailbox().release((*capture)->buffer);

		const FrameInfo info = wire::unpack(wire::pack((*capture)->info));
		const sim::FrameTruth truth = board::simulatorOf(camera_)->truth(info.sequence).value();
		EXPECT_TRUE(truth.valid);
		EXPECT_NEAR(truth.exposure / laws_.exposure(info.settings.shutter), 1.0, 1e-3);
		EXPECT_NEAR(truth.gain / laws_.gain(info.settings.gain), 1.0, 1e-3);
		EXPECT_EQ(info.channel, truth.exposure < 5ms ? 1U : 0U) << "frame " << info.sequence;
		return info;
	}

	const board::Camera camera_ = test::simulatedCamera(GetParam());
	const sensor::Mode &mode_ = camera_.sensor->modes().front();
	const sensor::Laws &laws_ = *mode_.laws;
	const sensor::Settings long_ = test::settingsFor(laws_, 16ms, 2.0);
	const sensor::Settings short_ = test::settingsFor(laws_, 1ms);
	Sequencer sequencer_{ camera_, mode_ };
	uint32_t request_ = 0;
};

TEST_P(Alternation, EveryFrameIsUsedAndTheChannelsTakeTurns)
{
	constexpr unsigned int kSettling = 4;

	FrameInfo last;
	for (unsigned int i = 0; i < 14; i++) {
		const FrameInfo frame = next(short_);
		EXPECT_EQ(frame.channel, i % 2);
		if (i > kSettling) {
			EXPECT_EQ(frame.sequence, last.sequence + 1);
			/* An Agilent part is restarted for new settings, and its exposure then follows the readout. */
			const Duration pause = GetParam().sensor.starts_with("adcs") ? 20ms : 1ms;
			EXPECT_LT(frame.start - last.start, laws_.frameDuration(laws_.frameRange().min) + pause);
		}
		last = frame;
	}
}

TEST_P(Alternation, ItFollowsTheSecondSettingAndEndsWithIt)
{
	EXPECT_EQ(next(std::nullopt).channel, 0U);

	const sensor::Settings other = test::settingsFor(laws_, 3ms);
	FrameInfo last;
	for (unsigned int i = 0; i < 10; i++) {
		last = next(i < 2 ? short_ : other);
		EXPECT_EQ(last.channel, i % 2);
	}
	EXPECT_NEAR(laws_.exposure(last.settings.shutter) / 3ms, 1.0, 0.1);

	for (unsigned int i = 0; i < 3; i++)
		EXPECT_EQ(next(std::nullopt).channel, 0U);
}

TEST_P(Alternation, HalfTheRateStillHasBothChannels)
{
	for (unsigned int i = 0; i < 6; i++)
		EXPECT_EQ(next(short_, 8, 2 * laws_.frameDuration(laws_.frameRange().min)).channel, i % 2);
}

TEST_P(Alternation, SoDoesOneRequestAtATime)
{
	for (unsigned int i = 0; i < 4; i++)
		EXPECT_EQ(next(short_, 1).channel, i % 2);
}

INSTANTIATE_TEST_SUITE_P(Sensors, Alternation,
			 testing::ValuesIn(std::vector<test::CameraKeys>{
				 { "imx322", "options: { modes: 720p30-10 }," },
				 { "adcs1121" },
				 { "adcs2121" },
				 { "lz0p3816" },
				 { "lz0p3821" },
				 { "vvl1070" },
				 { "lz0p3821", "", "receiver: sun6i," },
			 }));

} /* namespace */
} /* namespace parcam::sequencing */
