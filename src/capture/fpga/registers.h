/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The registers of hdl/registers.v */

#pragma once

#include <stdint.h>

namespace parcam::fpga {

/* The index counts up by itself, and a number has its lowest byte first. */
struct Register {
	constexpr unsigned int end() const { return index + bytes; }

	uint8_t index;
	uint8_t bytes;
};

inline constexpr Register kIdentity{ 0x00, 2 };
inline constexpr Register kVersion{ 0x02, 1 };
inline constexpr Register kFlags{ 0x03, 1 };
inline constexpr Register kLineLength{ 0x04, 3 };
inline constexpr Register kLeadLines{ 0x07, 1 };
inline constexpr Register kFrameLines{ 0x08, 2 };
inline constexpr Register kFramePeriod{ 0x0a, 4 };
inline constexpr Register kFrames{ 0x0e, 2 };

inline constexpr Register kFirstClock{ 0x10, 2 };
inline constexpr Register kFirstLine{ 0x12, 2 };
inline constexpr Register kTakeWidth{ 0x14, 2 };
inline constexpr Register kTakeLines{ 0x16, 2 };
inline constexpr Register kLastWidth{ 0x18, 2 };
inline constexpr Register kOutWidth{ 0x1a, 2 };
inline constexpr Register kOutLines{ 0x1c, 2 };
inline constexpr Register kPause{ 0x1e, 2 };
inline constexpr Register kFormat{ 0x20, 1 };
inline constexpr Register kControl{ 0x21, 1 };

inline constexpr Register kSyncLineClocks{ 0x22, 2 };
inline constexpr Register kSyncFrameLines{ 0x24, 2 };
inline constexpr Register kSyncPulse{ 0x26, 1 };
inline constexpr Register kSyncControl{ 0x27, 1 };

inline constexpr Register kStrobeDelay{ 0x28, 4 };
inline constexpr Register kStrobeLength{ 0x2c, 4 };

/* "pc" */
inline constexpr uint32_t kOurIdentity = 0x6370;
inline constexpr uint32_t kOurVersion = 1;

/* FLAGS */
inline constexpr uint32_t kOverflow = 1 << 0;
inline constexpr uint32_t kOverrun = 1 << 1;
inline constexpr uint32_t kDamage = 1 << 2;

/* PAUSE, STROBE_DELAY and STROBE_LENGTH count this many periods of the logic's clock. */
inline constexpr unsigned int kPauseUnit = 64;

/* FORMAT has the marking in its lowest bits. */
inline constexpr unsigned int kCodeLinesShift = 2;
inline constexpr unsigned int kHalvingsShift = 4;
inline constexpr uint32_t kHighPulses = 1 << 7;

/* CONTROL */
inline constexpr uint32_t kEnable = 1 << 0;

/* SYNC_CONTROL */
inline constexpr uint32_t kSyncRun = 1 << 0;
inline constexpr uint32_t kSyncHigh = 1 << 1;

} /* namespace parcam::fpga */
