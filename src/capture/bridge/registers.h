/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The registers that the TC358746 and TC358748 need to go from parallel to CSI-2 */

#pragma once

#include <stdint.h>

namespace parcam::bridge {

enum class Register : uint16_t {
	/* 16 bits */
	ChipId = 0x0000,
	SysCtl = 0x0002,
	ConfCtl = 0x0004,
	FifoCtl = 0x0006,
	DataFmt = 0x0008,
	PllCtl0 = 0x0016,
	PllCtl1 = 0x0018,
	WordCnt = 0x0022,
	PpMisc = 0x0032,

	/* 32 bits */
	ClwCntrl = 0x0140,
	D0wCntrl = 0x0144,
	D1wCntrl = 0x0148,
	D2wCntrl = 0x014c,
	D3wCntrl = 0x0150,
	StartCntrl = 0x0204,
	LineInitCnt = 0x0210,
	LptxTimeCnt = 0x0214,
	TclkHeaderCnt = 0x0218,
	TclkTrailCnt = 0x021c,
	ThsHeaderCnt = 0x0220,
	TWakeUp = 0x0224,
	TclkPostCnt = 0x0228,
	ThsTrailCnt = 0x022c,
	HstxVregEn = 0x0234,
	TxOptionCntrl = 0x0238,
	CsiConfW = 0x0500,
	CsiStart = 0x0518,
};

constexpr bool isWide(Register address)
{
	return static_cast<uint16_t>(address) >= 0x0100;
}

/* ChipId's high byte. The low one is the revision. */
inline constexpr uint32_t kChipId = 0x44;

/* SysCtl. It returns the lanes to LP-11, and leaves the registers as they are. */
inline constexpr uint32_t kSoftReset = 1 << 0;

/* ConfCtl */
inline constexpr uint32_t kLanesMask = 3 << 0;
inline constexpr uint32_t kInvertPclk = 1 << 3;
inline constexpr uint32_t kInvertHValid = 1 << 4;
inline constexpr uint32_t kInvertVValid = 1 << 5;
inline constexpr uint32_t kParallelEnable = 1 << 6;
inline constexpr uint32_t kPinoutMask = 3 << 8;

/* DataFmt: RAW8, RAW10 and RAW12 are 0, 1 and 2. */
inline constexpr unsigned int kFormatShift = 4;

/* PllCtl0: the divider and the multiplier, each less one. */
inline constexpr unsigned int kDividerShift = 12;

/* PllCtl1 */
inline constexpr uint32_t kPllEnable = 1 << 0;
inline constexpr uint32_t kPllOutOfReset = 1 << 1;
inline constexpr uint32_t kClockEnable = 1 << 4;
inline constexpr unsigned int kHalvingsShift = 10;
inline constexpr uint32_t kHalvingsMask = 3 << kHalvingsShift;

/* PpMisc */
inline constexpr uint32_t kResetPointers = 1 << 14;
inline constexpr uint32_t kFrameStop = 1 << 15;

/* ClwCntrl and DnwCntrl */
inline constexpr uint32_t kLaneDisable = 1 << 0;

/* TclkHeaderCnt and ThsHeaderCnt: the zero count, above the prepare count. */
inline constexpr unsigned int kZeroShift = 8;

/* TxOptionCntrl */
inline constexpr uint32_t kContinuousClock = 1 << 0;

/* CsiConfW, the only way to CSI_CONTROL. */
inline constexpr uint32_t kSetCsiControlBits = 5U << 29 | 3 << 24;
inline constexpr uint32_t kCsiMode = 1 << 15;
inline constexpr uint32_t kHighSpeed = 1 << 7;
inline constexpr unsigned int kCsiLanesShift = 1;

} /* namespace parcam::bridge */
