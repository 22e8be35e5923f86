/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A copy of a chip's registers, so that only changes go on the bus */

#include "register_cache.h"

#include <algorithm>

namespace parcam::sensor {

void RegisterCache::clear()
{
	wanted_.clear();
	written_.clear();
}

std::vector<uint8_t> RegisterCache::wanted(uint16_t address, unsigned int count)
{
	std::vector<uint8_t> values(count);
	for (uint8_t &value : values)
		value = wanted_[address++];
	return values;
}

void RegisterCache::set(const Field &field, uint32_t value)
{
	std::vector<uint8_t> values = wanted(field.address, field.bytes());
	field.insert(values, value);

	uint16_t address = field.address;
	for (uint8_t byte : values)
		wanted_[address++] = byte;
}

Status RegisterCache::flush()
{
	uint16_t first = 0;
	unsigned int count = 0;

	for (const auto &[address, value] : wanted_) {
		const auto known = written_.find(address);
		if (known != written_.end() && known->second == value)
			continue;

		if (count && address != first + count)
			PARCAM_TRY(send(first, std::exchange(count, 0)));
		if (!count++)
			first = address;
	}

	return count ? send(first, count) : Status();
}

Status RegisterCache::write(const Field &field, uint32_t value)
{
	set(field, value);
	return send(field.address, field.bytes());
}

void RegisterCache::forget(const Field &field)
{
	for (unsigned int i = 0; i < field.bytes(); i++)
		written_.erase(field.address + i);
}

/* The median, so that a write which the scheduler held up does not count. */
Duration RegisterCache::timePerWrite() const
{
	auto times = writeTimes_;
	std::ranges::sort(times);
	return times[times.size() / 2];
}

Status RegisterCache::send(uint16_t address, unsigned int count)
{
	const std::vector<uint8_t> values = wanted(address, count);
	const TimePoint begin = time_.now();
	Status status = port_->write(address, values);

	if (status && count == 1) {
		std::shift_right(writeTimes_.begin(), writeTimes_.end(), 1);
		writeTimes_.front() = time_.now() - begin;
	}

	/* After a failure the chip may hold either value. */
	for (uint8_t value : values) {
		if (status)
			written_[address++] = value;
		else
			written_.erase(address++);
	}

	return status;
}

} /* namespace parcam::sensor */
