/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's buses, pins, clock and sync generator */

#include "wires.h"

#include <algorithm>
#include <list>

namespace parcam::sim {

namespace {

constexpr Duration kPinEdge = 1us;
constexpr Duration kI2cBit = Frequency{ 400e3 }.period();

struct Board {
	/* Comes first in every call that would reach a device. */
	Status reach(std::string_view device)
	{
		timeline.spend({});
		return faults.present(device);
	}

	/* The same, for the traffic that a scheduler can hold up. */
	Status access(std::string_view device)
	{
		if (faults.take(Fault::LateWrite))
			timeline.spend(faults.holdUp());
		return reach(device);
	}

	Status busError(std::string_view device)
	{
		if (faults.take(Fault::BusError))
			return error(EIO, "simulated {}: bus error", device);
		return {};
	}

	/* For traffic that an error stops before any of it has left. */
	Status accessWhole(std::string_view device)
	{
		PARCAM_TRY(access(device));
		return busError(device);
	}

	Timeline &timeline;
	Chip &chip;
	Trace &trace;
	Faults &faults;
	/* The bits that pins have clocked into a shift register since its last trace line. */
	std::string serial{};
};

class I2cBus final : public bus::I2c
{
public:
	explicit I2cBus(Board &board)
		: board_(board)
	{
	}

	Status write(bus::I2cAddress address, std::span<const uint8_t> bytes) override
	{
		PARCAM_TRY(board_.access("I2C bus"));

		/* What went before an error has reached the chip. */
		const Status status = board_.busError("I2C bus");
		PARCAM_TRY(send(address, status ? bytes : bytes.first(bytes.size() * 3 / 4)));
		stop();
		return status;
	}

	Status read(bus::I2cAddress address, std::span<const uint8_t> index, std::span<uint8_t> bytes) override
	{
		PARCAM_TRY(board_.accessWhole("I2C bus"));
		if (!index.empty())
			PARCAM_TRY(send(address, index));
		PARCAM_TRY(start(address, true));

		for (uint8_t &byte : bytes) {
			byte = board_.chip.i2cRead();
			board_.timeline.spend(kByte);
		}

		board_.trace.line(fmt::format("i2c {:02x} r", address.value), bytes);
		stop();
		return {};
	}

private:
	/* With its acknowledge bit. */
	static constexpr Duration kByte = 9 * kI2cBit;

	Status start(bus::I2cAddress address, bool reading)
	{
		board_.timeline.spend(kI2cBit + kByte);
		if (!board_.faults.take(Fault::Nack) && board_.chip.i2cStart(address, reading))
			return {};

		stop();
		return error(ENXIO, "simulated I2C bus: nothing answers at address 0x{:02x}", address.value);
	}

	Status send(bus::I2cAddress address, std::span<const uint8_t> bytes)
	{
		board_.trace.line(fmt::format("i2c {:02x} w", address.value), bytes);
		PARCAM_TRY(start(address, false));

		for (uint8_t byte : bytes) {
			board_.timeline.spend(kByte);
			board_.chip.i2cWrite(byte);
		}

		return {};
	}

	void stop()
	{
		board_.timeline.spend(kI2cBit);
		board_.chip.i2cStop();
	}

	Board &board_;
};

class SpiBus final : public bus::Spi
{
public:
	explicit SpiBus(Board &board)
		: board_(board)
	{
	}

	Status configure(const Format &format) override
	{
		if (format.mode > 3 || !(format.maxRate.hertz > 0.0))
			return error(EINVAL, "simulated SPI bus: needs a mode from 0 to 3 and a rate above 0");

		PARCAM_TRY(board_.reach("SPI bus"));
		format_ = format;
		board_.chip.setPin(Pin::Sclk, idleLevel());
		return {};
	}

	Status transfer(std::span<const uint8_t> bytes, std::span<uint8_t> reply) override
	{
		if (!reply.empty() && reply.size() != bytes.size())
			return error(EINVAL, "simulated SPI bus: a reply must be as long as its request");

		PARCAM_TRY(board_.accessWhole("SPI bus"));
		std::vector<uint8_t> wire = reordered(bytes);
		board_.trace.line("spi w", wire);

		select(true);
		for (uint8_t &byte : wire)
			byte = exchange(byte, 8);
		select(false);

		if (!reply.empty()) {
			board_.trace.line("spi r", wire);
			std::ranges::copy(reordered(wire), reply.begin());
		}

		return {};
	}

	Status shift(uint64_t bits, unsigned int count) override
	{
		if (count > 64)
			return error(EINVAL, "simulated SPI bus: a word has at most 64 bits");

		PARCAM_TRY(board_.accessWhole("SPI bus"));
		std::string text = "serial ";
		for (unsigned int i = 0; i < count; i++)
			text += (bits >> i) & 1 ? '1' : '0';
		board_.trace.line(text);

		select(true);
		exchange(bits, count);
		select(false);
		return {};
	}

private:
	bool idleLevel() const { return format_.mode & 2; }

	/* Between the caller's bytes and those with the first bit on the wire in bit 0. */
	std::vector<uint8_t> reordered(std::span<const uint8_t> bytes) const
	{
		std::vector<uint8_t> result(bytes.size());
		for (size_t i = 0; i < bytes.size(); i++) {
			for (unsigned int bit = 0; bit < 8; bit++)
				result[i] |= ((bytes[i] >> bit) & 1) << (format_.lsbFirst ? bit : 7 - bit);
		}
		return result;
	}

	void select(bool selected)
	{
		board_.chip.setPin(Pin::Xce, !selected);
		board_.timeline.spend(kPinEdge);
	}

	/*
	 * Data changes at the very time of the edge that does not sample it. A chip
	 * that samples on that edge gets a neighbouring bit.
	 */
	uint64_t exchange(uint64_t bits, unsigned int count)
	{
		const Duration half = format_.maxRate.period() / 2.0;
		const bool late = format_.mode & 1;
		Chip &chip = board_.chip;
		uint64_t reply = 0;

		for (unsigned int i = 0; i < count; i++) {
			if (late)
				chip.setPin(Pin::Sclk, !idleLevel());
			chip.setPin(Pin::Sdi, (bits >> i) & 1);
			if (!late)
				chip.setPin(Pin::Sclk, idleLevel());
			board_.timeline.spend(half);

			reply |= uint64_t{ chip.serialOut() } << i;
			chip.setPin(Pin::Sclk, late == idleLevel());
			board_.timeline.spend(half);
		}

		chip.setPin(Pin::Sclk, idleLevel());
		return reply;
	}

	Board &board_;
	Format format_{ 0, false, megahertz(1) };
};

class OutputPin final : public bus::Pin
{
public:
	OutputPin(Board &board, std::string_view name, sim::Pin pin, unsigned int serialBits)
		: board_(board), name_(name), pin_(pin), serialBits_(serialBits)
	{
	}

	Status set(bool level) override
	{
		PARCAM_TRY(board_.accessWhole("pin"));
		if (!driven_ || board_.chip.high(pin_) != level)
			record(level);

		driven_ = true;
		board_.chip.setPin(pin_, level);
		board_.timeline.spend(kPinEdge);
		return {};
	}

private:
	/* A shift register's traffic is traced by the word. */
	void record(bool level)
	{
		std::string &serial = board_.serial;
		if (pin_ == sim::Pin::Sclk && level)
			serial += board_.chip.high(sim::Pin::Sdi) ? '1' : '0';

		if (!serial.empty() && (serial.size() == serialBits_ || pin_ == sim::Pin::Load))
			board_.trace.line("serial " + std::exchange(serial, {}));

		if (pin_ != sim::Pin::Sclk && pin_ != sim::Pin::Sdi)
			board_.trace.line(fmt::format("pin {} {:d}", name_, level));
	}

	Board &board_;
	std::string_view name_;
	sim::Pin pin_;
	unsigned int serialBits_;
	bool driven_ = false;
};

class Converter final : public bus::Dac
{
public:
	explicit Converter(Board &board)
		: board_(board)
	{
	}

	Status set(Voltage voltage) override
	{
		PARCAM_TRY(board_.accessWhole("DAC"));
		board_.chip.setVoltage(voltage);
		board_.timeline.spend(kPinEdge);
		return {};
	}

private:
	Board &board_;
};

class Oscillator final : public bus::Clock
{
public:
	Oscillator(Board &board, double clockError)
		: board_(board), factor_(1.0 + clockError)
	{
	}

	Status enable(Frequency rate) override
	{
		if (!(rate >= Frequency{ 1e3 } && rate <= megahertz(1000)))
			return error(EINVAL, "simulated clock: the rate must be from 1 kHz to 1 GHz");
		return set({ rate.hertz * factor_ });
	}

	Status disable() override { return set({}); }

	void update() { board_.chip.setClock(board_.faults.lasting(Fault::StalledClock) ? Frequency() : rate_); }

	void powerOff()
	{
		rate_ = {};
		update();
	}

private:
	Status set(Frequency rate)
	{
		PARCAM_TRY(board_.reach("clock"));
		rate_ = rate;
		update();
		board_.timeline.spend(kPinEdge);
		return {};
	}

	Board &board_;
	double factor_;
	Frequency rate_;
};

class PulseGenerator final : public bus::SyncGenerator, public Process
{
public:
	explicit PulseGenerator(Board &board)
		: board_(board)
	{
	}

	Status start(const Timing &timing) override
	{
		if (!timing.clocksPerLine || !timing.linesPerFrame)
			return error(EINVAL, "simulated sync generator: lines and frames cannot be empty");

		PARCAM_TRY(board_.reach("sync generator"));
		timing_ = timing;
		if (next_ == kNever)
			next_ = after(board_.timeline.now(), kPinEdge);
		return {};
	}

	Status stop() override
	{
		powerOff();
		return board_.reach("sync generator");
	}

	void powerOff() { next_ = kNever; }

	/* It counts the chip's clock, and waits while there is none. */
	TimePoint due() const override { return board_.chip.clocked() ? next_ : kNever; }

	void run() override
	{
		const Duration line = board_.chip.clock().period() * timing_.clocksPerLine;
		next_ = after(board_.timeline.now(), line * timing_.linesPerFrame);
		board_.chip.frameSync(timing_);
	}

private:
	Board &board_;
	Timing timing_;
	TimePoint next_ = kNever;
};

} /* namespace */

struct Wires::Parts {
	Parts(Board connected, double clockError)
		: board(std::move(connected)), clock(board, clockError)
	{
	}

	Board board;
	Oscillator clock;
	I2cBus i2c{ board };
	SpiBus spi{ board };
	Converter dac{ board };
	PulseGenerator sync{ board };
	std::list<OutputPin> pins;
};

Wires::Wires(Timeline &timeline, Chip &chip, Trace &trace, Faults &faults, double clockError)
	: parts_(std::make_unique<Parts>(Board{ timeline, chip, trace, faults }, clockError))
{
	const Ports ports = chip.ports();

	wiring_.time = &timeline;
	wiring_.clock = &parts_->clock;
	wiring_.i2c = ports.i2c ? &parts_->i2c : nullptr;
	wiring_.spi = ports.spi ? &parts_->spi : nullptr;
	wiring_.dac = ports.dac ? &parts_->dac : nullptr;
	wiring_.sync = ports.sync ? &parts_->sync : nullptr;

	for (const auto &[name, pin] : ports.pins)
		wiring_.pins.emplace(name, &parts_->pins.emplace_back(parts_->board, name, pin, ports.serialBits));

	timeline.add(parts_->sync);
}

Wires::~Wires() = default;

void Wires::updateClock()
{
	parts_->clock.update();
}

void Wires::powerOff()
{
	parts_->sync.powerOff();
	parts_->clock.powerOff();
}

} /* namespace parcam::sim */
