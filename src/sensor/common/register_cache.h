/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A copy of a chip's registers, so that only changes go on the bus */

#pragma once

#include <array>
#include <map>
#include <optional>

#include "parcam/base/timebase.h"
#include "parcam/sensor/registers.h"

namespace parcam::sensor {

/* The bits of a register that no field has set are written as zeros. Only its first use allocates. */
class RegisterCache
{
public:
	RegisterCache(RegisterPort *port, const Timebase &time)
		: port_(port), time_(time)
	{
	}

	/* For after the chip's reset. */
	void clear() { registers_.clear(); }
	/* The chip may have missed this field, so the next flush sends it again. */
	void forget(const Field &field);

	void set(const Field &field, uint32_t value);
	bool dirty() const;
	/* Writes what has changed, lowest address first, neighbours in one message. */
	Status flush();

	/* Writes this field at once, changed or not, ahead of any other that was set. */
	Status write(const Field &field, uint32_t value);

	/* How long a write of one register has lately taken. A bus may be far slower than its nominal rate. */
	Duration timePerWrite() const;

private:
	struct Register {
		uint8_t wanted = 0;
		/* None if the chip's value is unknown. */
		std::optional<uint8_t> written;
	};

	Status send(uint16_t address, unsigned int count);

	RegisterPort *port_;
	const Timebase &time_;
	std::array<Duration, 5> writeTimes_{};
	std::map<uint16_t, Register> registers_;
};

} /* namespace parcam::sensor */
