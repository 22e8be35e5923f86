/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A driver on a board with no chip, which records what goes over its wires */

#pragma once

#include <deque>
#include <functional>

#include "parcam/sensor/driver.h"

#include "support/matchers.h"

namespace parcam::test {

/* Each takes the keys of a camera's entry in a board file, in flow style without the braces. */
std::unique_ptr<sensor::Description> describeCamera(const std::string &keys);
std::string describeError(const std::string &keys);

/* An empty name is the default mode. */
sensor::Mode findMode(const sensor::Description &description, std::string_view name, Flips flips = {},
		      Rect window = {});

/* In the shortest frame, at the default offset. */
sensor::Settings makeSettings(const sensor::Mode &mode, uint32_t shutter, uint32_t gain = 0);

class FakeWiring : private Timebase, bus::I2c, bus::Spi, bus::Dac, bus::Clock, bus::SyncGenerator
{
public:
	/* Wires every bus, and the pins that the description lists. */
	explicit FakeWiring(const std::string &keys);

	sensor::Driver &driver();
	const sensor::Laws &laws() const { return *mode.laws; }
	Timebase &time() { return *this; }

	/* Powers up and starts, and leaves only the start's traffic. */
	void start(std::string_view modeName, uint32_t shutter, uint32_t gain = 0, Flips flips = {});
	void start(const sensor::Settings &first);

	/* Reports a start at that many nominal periods after the stream's. */
	void frame(uint32_t sequence, Duration uncertainty = {});
	TimePoint frameTime(uint32_t sequence) const;
	/* A frame with a write as its window opens. Leaves only that write's traffic. */
	void frameWith(uint32_t sequence, const sensor::Settings &settings);
	std::optional<sensor::FrameState> end(uint32_t sequence, std::vector<uint8_t> header = {});

	/* The traffic so far, such as "i2c 1a 30 02 0f" or "pin xclr 1", which it then forgets. */
	std::vector<std::string> take();
	/* When a line of the traffic was last seen. */
	TimePoint when(const std::string &line) const { return times_.at(line); }

	std::unique_ptr<sensor::Description> description;
	sensor::Mode mode;
	bus::Wiring wiring;
	/* It is given no forecasts, so it takes each start as reported. */
	sensor::FrameClock clock{ {}, {} };

	/* By the first two bytes of a message, or by the first of a message of two. */
	std::map<unsigned int, uint8_t> registers;
	std::map<std::string, bool> levels;
	/* The bits shifted in last, as H and L, D0 first. */
	std::string word;
	std::deque<uint8_t> replies;
	Spi::Format spiFormat;
	/* Sees each line of traffic, and may delay it or fail it. */
	std::function<Status(const std::string &line)> hook;

private:
	struct NamedPin final : bus::Pin {
		NamedPin(FakeWiring &owner, std::string_view pinName)
			: fake(owner), name(pinName)
		{
		}

		Status set(bool level) override;

		FakeWiring &fake;
		std::string name;
	};

	TimePoint now() const override { return now_; }
	void sleepUntil(TimePoint time) override { now_ = std::max(now_, time); }
	Status write(bus::I2cAddress address, std::span<const uint8_t> bytes) override;
	Status read(bus::I2cAddress address, std::span<const uint8_t> index, std::span<uint8_t> bytes) override;
	Status configure(const Format &format) override;
	Status transfer(std::span<const uint8_t> bytes, std::span<uint8_t> reply) override;
	Status shift(uint64_t bits, unsigned int count) override;
	Status set(Voltage voltage) override;
	Status enable(Frequency rate) override;
	Status disable() override;
	Status start(const Timing &timing) override;
	Status stop() override;

	Status note(const std::string &line, Duration duration = {});
	void store(std::span<const uint8_t> bytes);
	void answer(std::span<uint8_t> bytes);

	TimePoint now_{ 1s };
	TimePoint origin_;
	std::deque<NamedPin> pins_;
	std::vector<std::string> traffic_;
	std::map<std::string, TimePoint> times_;
	std::unique_ptr<sensor::Driver> driver_;
};

} /* namespace parcam::test */

namespace parcam::sensor {

void PrintTo(const Settings &settings, std::ostream *stream);

} /* namespace parcam::sensor */
