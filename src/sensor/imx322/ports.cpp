/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IMX322's two wire formats */

#include <algorithm>

#include "imx322.h"

namespace parcam::sensor::imx322 {

namespace {

/* Two bytes, then data. It keeps its memory, so that a frame's writes do not allocate. */
class Message
{
public:
	Message() { bytes_.reserve(64); }

	std::span<const uint8_t> operator()(uint8_t first, uint8_t second, std::span<const uint8_t> data)
	{
		bytes_.resize(2 + data.size());
		bytes_[0] = first;
		bytes_[1] = second;
		std::ranges::copy(data, bytes_.begin() + 2);
		return bytes_;
	}

private:
	std::vector<uint8_t> bytes_;
};

/* A 16-bit address, high byte first, then data at rising addresses. */
class I2cPort final : public RegisterPort
{
public:
	I2cPort(bus::I2c &i2c, bus::I2cAddress chip)
		: i2c_(i2c), chip_(chip)
	{
	}

	Status write(uint16_t address, std::span<const uint8_t> values) override
	{
		return i2c_.write(chip_, message_(address >> 8, address, values));
	}

	Status read(uint16_t address, std::span<uint8_t> values) override
	{
		return i2c_.read(chip_, message_(address >> 8, address, {}), values);
	}

private:
	bus::I2c &i2c_;
	bus::I2cAddress chip_;
	Message message_;
};

/* A chip ID, an 8-bit address, then data at rising addresses. */
class FourWirePort final : public RegisterPort
{
public:
	explicit FourWirePort(bus::Spi &spi)
		: spi_(spi)
	{
	}

	/* SCK rests high, and the chip takes SDI on its rise. */
	Status open() override
	{
		return spi_.configure({ .mode = 3, .lsbFirst = true, .maxRate = megahertz(13.5) });
	}

	Status write(uint16_t address, std::span<const uint8_t> values) override
	{
		return spi_.transfer(message_(chipId(address), address, values), {});
	}

	Status read(uint16_t address, std::span<uint8_t> values) override
	{
		std::ranges::fill(values, 0);
		std::vector<uint8_t> reply(2 + values.size());
		PARCAM_TRY(spi_.transfer(message_(chipId(address) | kRead, address, values), reply));

		std::copy(reply.begin() + 2, reply.end(), values.begin());
		return {};
	}

private:
	static constexpr unsigned int kFirstChipId = 0x02;
	static constexpr unsigned int kRead = 0x80;

	static unsigned int chipId(uint16_t address) { return kFirstChipId + ((address - kFirstFourWireAddress) >> 8); }

	bus::Spi &spi_;
	Message message_;
};

} /* namespace */

std::unique_ptr<RegisterPort> createI2cPort(bus::I2c &i2c, bus::I2cAddress address)
{
	return std::make_unique<I2cPort>(i2c, address);
}

std::unique_ptr<RegisterPort> createFourWirePort(bus::Spi &spi)
{
	return std::make_unique<FourWirePort>(spi);
}

} /* namespace parcam::sensor::imx322 */
