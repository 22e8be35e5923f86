/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The capture thread runs at real-time priority, so it must not wait for the allocator's locks */

#include <atomic>
#include <deque>
#include <poll.h>
#include <random>
#include <stdlib.h>

#include "parcam/capture/event_queue.h"
#include "parcam/sequencing/capture_thread.h"

#include "simulated_camera.h"

namespace {

thread_local bool counting = false;
std::atomic<unsigned int> heapCalls = 0;

} /* namespace */

[[gnu::noinline]] void *operator new(size_t size, const std::nothrow_t &) noexcept
{
	heapCalls += counting;
	return malloc(size ? size : 1);
}

[[gnu::noinline]] void *operator new(size_t size)
{
	if (void *memory = operator new(size, std::nothrow))
		return memory;
	throw std::bad_alloc();
}

[[gnu::noinline]] void operator delete(void *memory) noexcept
{
	heapCalls += counting && memory;
	free(memory);
}

[[gnu::noinline]] void operator delete(void *memory, size_t) noexcept
{
	operator delete(memory);
}

namespace parcam::sequencing {
namespace {

/* The chip model runs on the capture thread too, and may allocate. */
template<typename Call>
auto uncounted(Call call)
{
	struct Pause {
		~Pause() { counting = before; }
		const bool before = std::exchange(counting, false);
	} pause;
	return call();
}

/* Passes everything on to a simulated board. Counting begins with the first frame's end. */
class CountedHardware final : public board::Hardware, capture::Receiver, Timebase, bus::I2c, bus::Spi, bus::Dac
{
public:
	explicit CountedHardware(std::unique_ptr<Hardware> inner)
		: inner_(std::move(inner))
	{
		wiring_.time = this;
		wiring_.i2c = wires_.i2c ? this : nullptr;
		wiring_.spi = wires_.spi ? this : nullptr;
		wiring_.dac = wires_.dac ? this : nullptr;
		for (auto &[name, pin] : wiring_.pins)
			pin = &pins_.emplace_back(*pin);
	}

	/* The frames that have ended since counting began. */
	std::atomic<unsigned int> frames = 0;

private:
	struct UncountedPin final : bus::Pin {
		explicit UncountedPin(Pin &pin)
			: inner(pin)
		{
		}

		Status set(bool level) override
		{
			return uncounted([&] { return inner.set(level); });
		}
		Pin &inner;
	};

	Status open() override { return {}; }
	std::vector<board::Finding> survey() override { return {}; }
	void close() override {}
	const bus::Wiring &wiring() override { return wiring_; }
	Receiver &receiver() override { return *this; }
	void setDemand(Demand demand) override { inner_->setDemand(demand); }

	Status start(const capture::ReceiverFormat &format) override { return receiver_.start(format); }
	capture::Storage storage() const override { return receiver_.storage(); }
	void stop() override { receiver_.stop(); }
	Status rewind() override { return receiver_.rewind(); }
	void wake() override { receiver_.wake(); }
	void release(unsigned int index) override { receiver_.release(index); }
	Result<capture::Event> wait(TimePoint deadline) override
	{
		Result<capture::Event> event = uncounted([&] { return receiver_.wait(deadline); });
		if (event && std::holds_alternative<capture::FrameEnd>(*event)) {
			counting = true;
			frames++;
		}
		return event;
	}

	TimePoint now() const override { return wires_.time->now(); }
	void sleepUntil(TimePoint time) override
	{
		uncounted([&] { wires_.time->sleepUntil(time); });
	}

	Status write(bus::I2cAddress address, std::span<const uint8_t> bytes) override
	{
		return uncounted([&] { return wires_.i2c->write(address, bytes); });
	}

	Status read(bus::I2cAddress address, std::span<const uint8_t> index, std::span<uint8_t> bytes) override
	{
		return uncounted([&] { return wires_.i2c->read(address, index, bytes); });
	}

	Status configure(const Format &format) override { return wires_.spi->configure(format); }
	Status transfer(std::span<const uint8_t> bytes, std::span<uint8_t> reply) override
	{
		return uncounted([&] { return wires_.spi->transfer(bytes, reply); });
	}

	Status shift(uint64_t bits, unsigned int count) override
	{
		return uncounted([&] { return wires_.spi->shift(bits, count); });
	}

	Status set(Voltage voltage) override
	{
		return uncounted([&] { return wires_.dac->set(voltage); });
	}

	const std::unique_ptr<Hardware> inner_;
	Receiver &receiver_ = inner_->receiver();
	const bus::Wiring &wires_ = inner_->wiring();
	bus::Wiring wiring_ = wires_;
	std::deque<UncountedPin> pins_;
};

Result<Capture> awaitCapture(CaptureThread &thread)
{
	for (pollfd ready{ thread.fd(), POLLIN, 0 };; poll(&ready, 1, -1)) {
		Result<std::optional<Capture>> capture = thread.take();
		PARCAM_TRY(capture);
		if (*capture)
			return std::move(**capture);
	}
}

using Allocation = testing::TestWithParam<test::CameraKeys>;

TEST_P(Allocation, TheCaptureThreadNeverCallsTheAllocatorInAStream)
{
	constexpr uint32_t kRequests = 48;

	board::Camera camera = test::simulatedCamera(GetParam());
	auto *hardware = new CountedHardware(std::move(camera.hardware));
	camera.hardware.reset(hardware);
	const sensor::Mode &mode = camera.sensor->modes().front();

	/* New settings for every frame, and one exposure that takes sub-frames where the chip has them. */
	Plan plan;
	std::mt19937 random(1);
	for (uint32_t request = 0; request < kRequests + 8; request++) {
		const Duration exposure = request == 20 ? 600ms : 100us * (1 + random() % 200);
		plan.idle = test::settingsFor(*mode.laws, exposure, 1.0 + request % 3);
		plan.targets.push_back({ request, plan.idle, plan.idle, plan.idle });
	}

	heapCalls = 0;
	CaptureThread thread(FrameSource::create(camera, mode));
	ASSERT_OK(thread.begin());

	for (uint32_t request = 0; request < kRequests; request++) {
		thread.mailbox().setPlan(plan);
		const Result<Capture> capture = awaitCapture(thread);
		ASSERT_OK(capture);
		ASSERT_EQ(capture->request, request);
		thread.mailbox().release(capture->buffer);
	}

	EXPECT_GE(hardware->frames, kRequests);
	EXPECT_EQ(heapCalls, 0U);
}

const std::string kLosses = "faults: [{ kind: lost_frame, frame: 9 }, { kind: corrupt_frame, frame: 32 }],";

INSTANTIATE_TEST_SUITE_P(Sensors, Allocation,
			 testing::ValuesIn(std::vector<test::CameraKeys>{
				 { "imx322", "options: { modes: 720p30-10 }," },
				 { "imx322", "control: { bus: spi }, options: { modes: 720p30-10 }," },
				 { "adcs1121", "", kLosses },
				 { "adcs2121" },
				 { "adcs1121", "trigger: request, strobe: {}," },
				 { "lz0p3816" },
				 { "lz0p3821", "", "receiver: sun6i, " + kLosses },
				 { "vvl1070", "", kLosses },
			 }));

TEST(HeapCalls, AreCountedAndTheReceiversQueueMakesNone)
{
	capture::EventQueue queue({});

	heapCalls = 0;
	counting = true;
	for (uint32_t frame = 0; frame < 1000; frame++) {
		queue.frameSync(frame, {});
		queue.filled({ .sequence = frame, .buffer = {} });
		while (queue.take().index()) {
		}
	}
	const unsigned int byQueue = heapCalls;
	operator delete(operator new(1));
	counting = false;

	EXPECT_EQ(byQueue, 0U);
	EXPECT_EQ(heapCalls, 2U);
}

} /* namespace */
} /* namespace parcam::sequencing */
