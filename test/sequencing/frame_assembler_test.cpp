/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Buffers that disagree with the driver's idea of the sub-frames */

#include "parcam/sequencing/frame_assembler.h"

#include "sensor/fake_wiring.h"
#include "support/matchers.h"

namespace parcam::sequencing {
namespace {

/* Brings a picture of four pixels with every frame pulse. */
class EagerReceiver final : public capture::Receiver
{
public:
	void pulse(uint32_t number)
	{
		events_.emplace_back(FrameStart{ number, TimePoint(number * 33ms), {} });
		events_.emplace_back(capture::FrameEnd{ number, capture::RasterBuffer{ 0, samples_, storage() } });
	}

	Status start(const capture::ReceiverFormat &) override { return {}; }
	capture::Storage storage() const override { return { .size = { 2, 2 }, .stride = 2 }; }
	void stop() override {}
	void wake() override {}
	void release(unsigned int) override {}

	Result<capture::Event> wait(TimePoint) override
	{
		if (events_.empty())
			return capture::Event();

		const capture::Event event = events_.front();
		events_.pop_front();
		return event;
	}

private:
	std::array<uint8_t, 4> samples_{};
	std::deque<capture::Event> events_;
};

TEST(FrameAssembler, APictureWhereASubFrameIsDueIsNotPassedOn)
{
	test::FakeWiring fake("sensor: imx322");
	const sensor::ShutterCode shutter = fake.laws().shutterCode(10s, sensor::Rounding::Nearest);
	fake.start({ shutter, {}, fake.laws().shortestFrame(shutter), {} });

	EagerReceiver receiver;
	const Raster raster{ .size = { 2, 2 }, .payload = { 2, 2 }, .picture = { 0, 0, 2, 2 }, .opticalBlack = {} };
	FrameAssembler assembler(receiver, raster, &fake.driver());
	const auto arrivalOf = [&](uint32_t pulse) {
		receiver.pulse(pulse);
		for (;;) {
			if (const std::optional<Arrival> arrival = assembler.wait({})->arrival)
				return *arrival;
		}
	};

	uint32_t pulse = 0;
	do
		ASSERT_EQ(arrivalOf(pulse).damage, "");
	while (fake.driver().pulsesIn(pulse++) == 1 && pulse < 4);

	EXPECT_THAT(arrivalOf(pulse).damage, testing::HasSubstr("where none is due"));
}

} /* namespace */
} /* namespace parcam::sequencing */
