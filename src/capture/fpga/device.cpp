/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The driver of the logic's registers */

#include "parcam/capture/fpga/device.h"

#include <algorithm>
#include <array>
#include <bit>

#include "parcam/bus/devices.h"

#include "registers.h"

namespace parcam::fpga {

namespace {

/* An FPGA whose supply comes up with the camera's does not answer until it has read its flash. */
constexpr Duration kLoadingTime = 400ms;
constexpr Duration kRetryTime = 20ms;

/* Neighbouring registers, which go over the bus in one message. */
class Block
{
public:
	Block(Register first, Register last)
		: size_(1 + last.end() - first.index)
	{
		message_[0] = first.index;
	}

	uint32_t get(Register field) const
	{
		uint32_t value = 0;
		for (unsigned int i = 0; i < field.bytes; i++)
			value |= uint32_t{ message_.at(offset(field) + i) } << (8 * i);
		return value;
	}

	Block &set(Register field, uint64_t value)
	{
		if (value >> (8 * field.bytes))
			status_ = error(ERANGE, "{} does not fit register {:02X}h", value, field.index);
		for (unsigned int i = 0; i < field.bytes; i++)
			message_.at(offset(field) + i) = value >> (8 * i);
		return *this;
	}

	Status read(bus::I2c &i2c, bus::I2cAddress address)
	{
		return i2c.read(address, std::span(message_).first(1), std::span(message_).subspan(1, size_ - 1));
	}

	Status write(bus::I2c &i2c, bus::I2cAddress address) const
	{
		return status_ ? i2c.write(address, std::span(message_).first(size_)) : status_;
	}

private:
	size_t offset(Register field) const { return 1 + field.index - message_[0]; }

	/* An index, and at most every register. */
	std::array<uint8_t, 64> message_{};
	size_t size_;
	Status status_;
};

} /* namespace */

Status Device::explain(const Status &status) const
{
	if (status)
		return {};
	if (!bus::isNack(status.error().code))
		return error(status.error().code, "the logic: {}", status.error().message);

	return error(status.error().code,
		     "no logic answers at address {:#04x}; check its supplies, its oscillator, CDONE, reset_n, SDA and "
		     "SCL, and capture.logic's device and address",
		     options_.address.value);
}

Result<std::string> Device::identify()
{
	const TimePoint loaded = time_.now() + kLoadingTime;

	Block block(kIdentity, kVersion);
	Status status = block.read(i2c_, options_.address);
	while (!status && bus::isNack(status.error().code) && time_.now() < loaded) {
		time_.sleepFor(kRetryTime);
		status = block.read(i2c_, options_.address);
	}
	PARCAM_TRY(explain(status));

	if (block.get(kIdentity) != kOurIdentity)
		return error(ENODEV,
			     "the chip at address {:#04x} has the identity {:#06x}, and parcam's logic has {:#06x}; "
			     "correct capture.logic's device and address",
			     options_.address.value, block.get(kIdentity), kOurIdentity);
	if (block.get(kVersion) != kOurVersion)
		return error(ENODEV, "the logic is version {}, and this parcam drives version {}; load the bitstream "
				     "that is made from its hdl/",
			     block.get(kVersion), kOurVersion);

	return fmt::format("parcam's, version {}, at {:#04x}", kOurVersion, options_.address.value);
}

Status Device::configure(const WindowPlan &plan, Size window)
{
	const double pause = std::ceil(plan.pause / options_.clock.period() / kPauseUnit);

	Block block(kFirstClock, kFormat);
	block.set(kFirstClock, plan.firstClock);
	block.set(kFirstLine, plan.firstLine);
	block.set(kTakeWidth, plan.taken.width);
	block.set(kTakeLines, plan.taken.height);
	block.set(kLastWidth, plan.lastWidth);
	block.set(kOutWidth, window.width);
	block.set(kOutLines, window.height);
	block.set(kPause, static_cast<uint16_t>(std::min<double>(pause, UINT16_MAX)));
	block.set(kFormat, static_cast<uint32_t>(plan.marking) |
				   static_cast<uint32_t>(plan.codeLines) << kCodeLinesShift |
				   std::countr_zero(plan.divider) << kHalvingsShift |
				   (plan.highPulses ? kHighPulses : 0));
	return explain(block.write(i2c_, options_.address));
}

Status Device::enable()
{
	return explain(Block(kControl, kControl).set(kControl, kEnable).write(i2c_, options_.address));
}

Status Device::disable()
{
	return explain(Block(kControl, kControl).write(i2c_, options_.address));
}

/* The FPGA freezes its counters during a message, so one read gives a consistent set. */
Result<Readings> Device::read()
{
	Block block(kFlags, kFrames);
	PARCAM_TRY(explain(block.read(i2c_, options_.address)));

	const uint32_t flags = block.get(kFlags);
	return Readings{ .overflow = !!(flags & kOverflow),
			 .overrun = !!(flags & kOverrun),
			 .damage = !!(flags & kDamage),
			 .lineSamples = block.get(kLineLength),
			 .leadLines = block.get(kLeadLines),
			 .frameLines = block.get(kFrameLines),
			 .framePeriod = block.get(kFramePeriod) * options_.clock.period(),
			 .wholeFrames = block.get(kFrames) };
}

/* The generator takes new numbers only between messages, so no frame gets half of them. */
Status Device::startPulses(const PulseShape &shape, const bus::SyncGenerator::Timing &timing)
{
	const unsigned int clocks = timing.clocksPerLine / shape.clockDivisor;
	if (timing.clocksPerLine % shape.clockDivisor || clocks <= shape.clocks || timing.linesPerFrame < 2)
		return error(EINVAL, "the logic cannot make frames of {} lines of {} master clocks; check the mode's "
				     "options",
			     timing.linesPerFrame, timing.clocksPerLine);

	Block block(kSyncLineClocks, kSyncControl);
	block.set(kSyncLineClocks, clocks);
	block.set(kSyncFrameLines, timing.linesPerFrame);
	block.set(kSyncPulse, shape.clocks);
	block.set(kSyncControl, kSyncRun | (shape.high ? kSyncHigh : 0));
	return explain(block.write(i2c_, options_.address));
}

Status Device::stopPulses()
{
	return explain(Block(kSyncControl, kSyncControl).write(i2c_, options_.address));
}

/* An older bitstream reads zeros there. */
Result<std::string> Device::probeStrobe()
{
	Block block(kStrobeDelay, kStrobeLength);
	PARCAM_TRY(explain(block.set(kStrobeDelay, 1).write(i2c_, options_.address)));
	PARCAM_TRY(explain(block.read(i2c_, options_.address)));
	if (block.get(kStrobeDelay) != 1)
		return error(ENODEV, "the logic has no strobe; load the bitstream that is made from this parcam's "
				     "hdl/, or name a GPIO line as strobe.pin");
	return "timed by the logic";
}

/* The timer starts with the last byte. Rounding only widens the pulse. */
Status Device::strobe(Duration delay, Duration length)
{
	const Duration unit = kPauseUnit * options_.clock.period();
	Block block(kStrobeDelay, kStrobeLength);
	block.set(kStrobeDelay, static_cast<uint64_t>(delay / unit));
	block.set(kStrobeLength, length > 0s ? static_cast<uint64_t>(length / unit) + 2 : 0);
	return explain(block.write(i2c_, options_.address));
}

} /* namespace parcam::fpga */
