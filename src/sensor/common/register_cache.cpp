/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A copy of a chip's registers, so that only changes go on the bus */

#include "register_cache.h"

#include <algorithm>

namespace parcam::sensor {

namespace {

/* In registers. With a second byte of address, it is what an SMBus block can carry. */
constexpr unsigned int kLongestWrite = 31;

} /* namespace */

void RegisterCache::set(const Field &field, uint32_t value)
{
	std::array<uint8_t, kLongestWrite> values{};
	for (unsigned int i = 0; i < field.bytes(); i++)
		values[i] = registers_[field.address + i].wanted;

	field.insert(values, value);
	for (unsigned int i = 0; i < field.bytes(); i++)
		registers_[field.address + i].wanted = values[i];
}

bool RegisterCache::dirty() const
{
	return std::ranges::any_of(registers_, [](const auto &r) { return r.second.written != r.second.wanted; });
}

Status RegisterCache::flush()
{
	uint16_t first = 0;
	unsigned int count = 0;

	for (const auto &[address, value] : registers_) {
		if (value.written == value.wanted)
			continue;

		if (count && (address != first + count || count == kLongestWrite))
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
		registers_[field.address + i].written.reset();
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
	std::array<uint8_t, kLongestWrite> values{};
	for (unsigned int i = 0; i < count; i++)
		values[i] = registers_[address + i].wanted;

	const TimePoint begin = time_.now();
	Status status = port_->write(address, std::span(values).first(count));

	if (status && count == 1) {
		std::shift_right(writeTimes_.begin(), writeTimes_.end(), 1);
		writeTimes_.front() = time_.now() - begin;
	}

	/* After a failure the chip may hold either value. */
	for (unsigned int i = 0; i < count; i++)
		registers_[address + i].written = status ? std::optional(values[i]) : std::nullopt;

	return status;
}

} /* namespace parcam::sensor */
