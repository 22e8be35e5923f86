/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip's registers by name, and access to them */

#pragma once

#include <span>
#include <stdint.h>
#include <string_view>

#include "parcam/base/result.h"

namespace parcam::sensor {

struct Field {
	enum class Layout : uint8_t {
		/* In byte registers from the address up. */
		LowByteFirst,
		HighByteFirst,
		/* In a serial word: the address is the number of the D bit that holds the MSB. */
		SerialWord,
	};

	/* The datasheet's. */
	std::string_view name;
	uint16_t address = 0;
	unsigned int width = 8;
	/* The position of the least significant bit in its register. */
	unsigned int shift = 0;
	Layout layout = Layout::LowByteFirst;

	constexpr unsigned int bytes() const { return (shift + width + 7) / 8; }
	constexpr uint32_t maxValue() const { return (uint32_t{ 1 } << width) - 1; }

	/* Both take the bytes() registers from the address up. */
	uint32_t extract(std::span<const uint8_t> registers) const;
	void insert(std::span<uint8_t> registers, uint32_t value) const;
	/* The value in its place in a serial word, whose bit n is Dn. */
	uint64_t inWord(uint32_t value) const;
};

/* Byte registers at consecutive addresses, in the chip's wire format. */
class RegisterPort
{
public:
	virtual ~RegisterPort() = default;

	/* Sets the bus up for the chip. */
	virtual Status open() { return {}; }
	virtual Status write(uint16_t address, std::span<const uint8_t> values) = 0;
	virtual Status read(uint16_t address, std::span<uint8_t> values) = 0;

	Result<uint32_t> readField(const Field &field);
};

} /* namespace parcam::sensor */
