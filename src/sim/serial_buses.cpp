/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated board's I2C and SPI controllers */

#include "serial_buses.h"

#include <algorithm>

namespace parcam::sim {

namespace {

class I2cBus final : public bus::I2c
{
public:
	I2cBus(SimulatedBoard &board, BridgeModel *bridge, Frequency rate)
		: board_(board), bridge_(bridge), bit_(rate.period())
	{
	}

	Status write(bus::I2cAddress address, std::span<const uint8_t> bytes) override
	{
		PARCAM_TRY(board_.access("I2C bus"));

		/* What went before an error has reached the chip. */
		const Status status = board_.busError("I2C bus");
		PARCAM_TRY(send(address, status ? bytes : bytes.first(bytes.size() * 3 / 4)));
		stop(address);
		return status;
	}

	Status read(bus::I2cAddress address, std::span<const uint8_t> index, std::span<uint8_t> bytes) override
	{
		PARCAM_TRY(board_.accessWhole("I2C bus"));
		if (!index.empty())
			PARCAM_TRY(send(address, index));
		PARCAM_TRY(start(address, true));

		for (uint8_t &byte : bytes) {
			byte = target(address).i2cRead();
			board_.timeline.spend(byte_);
		}

		board_.trace.line(fmt::format("i2c {:02x} r", address.value), bytes);
		stop(address);
		return {};
	}

private:
	Status start(bus::I2cAddress address, bool reading)
	{
		board_.timeline.spend(bit_ + byte_);
		if (!board_.faults.take(Fault::Nack) && target(address).i2cStart(address, reading))
			return {};

		stop(address);
		return error(ENXIO, "simulated I2C bus: nothing answers at address 0x{:02x}", address.value);
	}

	Status send(bus::I2cAddress address, std::span<const uint8_t> bytes)
	{
		board_.trace.line(fmt::format("i2c {:02x} w", address.value), bytes);
		PARCAM_TRY(start(address, false));

		for (uint8_t byte : bytes) {
			board_.timeline.spend(byte_);
			target(address).i2cWrite(byte);
		}

		return {};
	}

	void stop(bus::I2cAddress address)
	{
		board_.timeline.spend(bit_);
		target(address).i2cStop();
	}

	I2cTarget &target(bus::I2cAddress address)
	{
		if (bridge_ && address == bridge_->fitting().address)
			return *bridge_;
		return board_.chip;
	}

	SimulatedBoard &board_;
	BridgeModel *bridge_;
	const Duration bit_;
	/* With its acknowledge bit. */
	const Duration byte_ = 9 * bit_;
};

class SpiBus final : public bus::Spi
{
public:
	explicit SpiBus(SimulatedBoard &board)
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

	SimulatedBoard &board_;
	Format format_{ 0, false, megahertz(1) };
};

} /* namespace */

std::unique_ptr<bus::I2c> makeI2cBus(SimulatedBoard &board, BridgeModel *bridge, Frequency rate)
{
	return std::make_unique<I2cBus>(board, bridge, rate);
}

std::unique_ptr<bus::Spi> makeSpiBus(SimulatedBoard &board)
{
	return std::make_unique<SpiBus>(board);
}

} /* namespace parcam::sim */
