/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A copy of a chip's registers, so that only changes go on the bus */

#pragma once

#include <map>
#include <vector>

#include "parcam/sensor/registers.h"

namespace parcam::sensor {

/* The bits of a register that no field has set are written as zeros. */
class RegisterCache
{
public:
	explicit RegisterCache(RegisterPort *port)
		: port_(port)
	{
	}

	/* For after the chip's reset. */
	void clear();

	void set(const Field &field, uint32_t value);
	bool dirty() const { return wanted_ != written_; }
	/* Writes what has changed, lowest address first, neighbours in one message. */
	Status flush();

	/* Writes this field at once, changed or not, ahead of any other that was set. */
	Status write(const Field &field, uint32_t value);

private:
	std::vector<uint8_t> wanted(uint16_t address, unsigned int count);
	Status send(uint16_t address, unsigned int count);

	RegisterPort *port_;
	std::map<uint16_t, uint8_t> wanted_;
	std::map<uint16_t, uint8_t> written_;
};

} /* namespace parcam::sensor */
