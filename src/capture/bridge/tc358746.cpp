/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The driver of the TC358746 and TC358748, from a parallel bus to CSI-2 */

#include "parcam/capture/bridge/tc358746.h"

#include <array>

#include "parcam/bus/devices.h"

#include "registers.h"

namespace parcam::bridge {

namespace {

constexpr Duration kResetPulse = 10us;
/* From RESX, or from power, to the first access. */
constexpr Duration kWakeTime = 1ms;
constexpr Duration kPllLockTime = 1ms;

constexpr std::array kDataLanes{ Register::D0wCntrl, Register::D1wCntrl, Register::D2wCntrl, Register::D3wCntrl };

constexpr uint8_t byteOf(uint32_t value, unsigned int index)
{
	return static_cast<uint8_t>(value >> (8 * index));
}

} /* namespace */

Tc358746::Tc358746(const Options &options, const Wiring &wiring)
	: options_(options), wiring_(wiring), link_(planLink(options))
{
}

std::string Tc358746::toString() const
{
	return fmt::format("TC358746 or TC358748 at {:#04x}, {} x {:g} Mbit/s", options_.address.value, link_.lanes,
			   link_.laneRate / 1e6);
}

Status Tc358746::reset()
{
	if (wiring_.reset) {
		PARCAM_TRY(wiring_.reset->set(false));
		wiring_.time->sleepFor(kResetPulse);
		PARCAM_TRY(wiring_.reset->set(true));
	}

	wiring_.time->sleepFor(kWakeTime);
	PARCAM_TRY(identify());

	/* A program that was killed may have left it streaming. */
	return stop();
}

Status Tc358746::identify()
{
	const uint32_t id = read(Register::ChipId);
	const Status status = finish();

	if (!status && bus::isNack(status.error().code))
		return error(status.error().code,
			     "no bridge answers at address {:#04x}; check its supplies, REFCLK, RESX, SDA and SCL, "
			     "and its device and address in the board file",
			     options_.address.value);
	PARCAM_TRY(status);

	if (id >> 8 != kChipId)
		return error(ENODEV,
			     "the chip at address {:#04x} has the id {:#06x}, and a TC358746 or TC358748 has "
			     "{:#04x}xx; correct the bridge's device and address in the board file",
			     options_.address.value, id, kChipId);
	return {};
}

Status Tc358746::start(const LinePlan &line)
{
	startPll();
	setTimings();

	/* HVALID and VVALID are high during a line and a frame, unless they are inverted. */
	const uint32_t inversions = (options_.clockEdge == Edge::Falling ? kInvertPclk : 0) |
				    (options_.linePulse == Pulse::High ? kInvertHValid : 0) |
				    (options_.framePulse == Pulse::High ? kInvertVValid : 0);
	update(Register::ConfCtl, kLanesMask | kInvertPclk | kInvertHValid | kInvertVValid | kPinoutMask,
	       (link_.lanes - 1) | inversions);
	write(Register::DataFmt, (line.bitDepth - 8) / 2 << kFormatShift);
	write(Register::FifoCtl, line.fifoLevel);
	write(Register::WordCnt, line.bytes);

	setLanes(link_.lanes);
	write(Register::StartCntrl, 1);
	write(Register::CsiStart, 1);
	write(Register::CsiConfW, kSetCsiControlBits | kCsiMode | kHighSpeed | (link_.lanes - 1) << kCsiLanesShift);

	write(Register::PpMisc, 0);
	update(Register::ConfCtl, kParallelEnable, kParallelEnable);
	return finish();
}

Status Tc358746::stop()
{
	/* The lanes reach LP-11 only if they are disabled before the reset. */
	setLanes(0);
	write(Register::SysCtl, kSoftReset);
	wiring_.time->sleepFor(kResetPulse);
	write(Register::SysCtl, 0);

	write(Register::PpMisc, kFrameStop);
	update(Register::ConfCtl, kParallelEnable, 0);
	write(Register::PpMisc, kFrameStop | kResetPointers);

	update(Register::PllCtl1, kClockEnable | kPllOutOfReset | kPllEnable, 0);
	return finish();
}

void Tc358746::startPll()
{
	const Pll &pll = link_.pll;

	write(Register::PllCtl0, (pll.divider - 1) << kDividerShift | (pll.multiplier - 1));
	update(Register::PllCtl1, kHalvingsMask | kPllOutOfReset | kPllEnable,
	       pll.halvings << kHalvingsShift | kPllOutOfReset | kPllEnable);
	wiring_.time->sleepFor(kPllLockTime);
	update(Register::PllCtl1, kClockEnable, kClockEnable);
}

void Tc358746::setTimings()
{
	const DphyCounts &counts = link_.counts;

	write(Register::LineInitCnt, counts.lineInit);
	write(Register::LptxTimeCnt, counts.lowPower);
	write(Register::TclkHeaderCnt, counts.clockZero << kZeroShift | counts.clockPrepare);
	write(Register::TclkTrailCnt, counts.clockTrail);
	write(Register::ThsHeaderCnt, counts.dataZero << kZeroShift | counts.dataPrepare);
	write(Register::TWakeUp, counts.wakeUp);
	write(Register::TclkPostCnt, counts.clockPost);
	write(Register::ThsTrailCnt, counts.dataTrail);

	/* Stopping the clock lane would cost each line over 2 us more, which 720p60 does not have. */
	write(Register::TxOptionCntrl, kContinuousClock);
}

void Tc358746::setLanes(unsigned int count)
{
	write(Register::ClwCntrl, count ? 0 : kLaneDisable);
	for (unsigned int lane = 0; lane < kDataLanes.size(); lane++)
		write(kDataLanes[lane], lane < count ? 0 : kLaneDisable);

	/* A regulator for the clock lane in bit 0, then one for each data lane. */
	write(Register::HstxVregEn, count ? (2U << count) - 1 : 0);
}

uint32_t Tc358746::read(Register address)
{
	const auto index = static_cast<uint16_t>(address);
	std::array<uint8_t, 2> bytes{};

	if (status_)
		status_ = wiring_.i2c->read(options_.address, std::array{ byteOf(index, 1), byteOf(index, 0) }, bytes);
	return bytes[0] << 8 | bytes[1];
}

/* Words of 16 bits go high byte first, but a wide register's low word goes before its high one. */
void Tc358746::write(Register address, uint32_t value)
{
	const auto index = static_cast<uint16_t>(address);
	const std::array bytes{ byteOf(index, 1), byteOf(index, 0), byteOf(value, 1),
				byteOf(value, 0), byteOf(value, 3), byteOf(value, 2) };

	if (status_)
		status_ = wiring_.i2c->write(options_.address, std::span(bytes).first(isWide(address) ? 6 : 4));
}

void Tc358746::update(Register address, uint32_t mask, uint32_t value)
{
	write(address, (read(address) & ~mask) | value);
}

Status Tc358746::finish()
{
	return std::exchange(status_, {});
}

} /* namespace parcam::bridge */
