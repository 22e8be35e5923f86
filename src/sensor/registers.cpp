/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A chip's registers by name, and access to them */

#include "parcam/sensor/registers.h"

#include <vector>

namespace parcam::sensor {

namespace {

/* How far the register at this offset is shifted in the field's whole value. */
unsigned int byteShift(const Field &field, unsigned int offset)
{
	return 8 * (field.layout == Field::Layout::HighByteFirst ? field.bytes() - 1 - offset : offset);
}

} /* namespace */

uint32_t Field::extract(std::span<const uint8_t> registers) const
{
	uint32_t bits = 0;
	for (unsigned int i = 0; i < bytes(); i++)
		bits |= uint32_t{ registers[i] } << byteShift(*this, i);

	return (bits >> shift) & maxValue();
}

void Field::insert(std::span<uint8_t> registers, uint32_t value) const
{
	for (unsigned int i = 0; i < bytes(); i++) {
		const uint32_t mask = (maxValue() << shift) >> byteShift(*this, i);
		const uint32_t bits = (value << shift) >> byteShift(*this, i);
		registers[i] = (registers[i] & ~mask) | (bits & mask);
	}
}

uint64_t Field::inWord(uint32_t value) const
{
	uint64_t word = 0;
	for (unsigned int i = 0; i < width; i++)
		word |= uint64_t{ (value >> (width - 1 - i)) & 1 } << (address + i);
	return word;
}

Result<uint32_t> RegisterPort::readField(const Field &field)
{
	std::vector<uint8_t> registers(field.bytes());
	PARCAM_TRY(read(field.address, registers));
	return field.extract(registers);
}

} /* namespace parcam::sensor */
