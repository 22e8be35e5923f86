/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The bridge's clocks, timings and FIFO level, in whole numbers */

#pragma once

#include "parcam/capture/bridge/options.h"
#include "parcam/capture/receiver.h"

namespace parcam::bridge {

/* A lane's bit rate is REFCLK / divider * multiplier >> halvings. */
struct Pll {
	unsigned int divider = 1;
	unsigned int multiplier = 1;
	unsigned int halvings = 0;

	bool operator==(const Pll &) const = default;
};

/* As the registers hold them. Most count byte clocks, which last eight bits. */
struct DphyCounts {
	uint32_t lineInit = 0;
	uint32_t lowPower = 0;
	uint32_t clockPrepare = 0;
	uint32_t clockZero = 0;
	uint32_t clockTrail = 0;
	uint32_t clockPost = 0;
	uint32_t dataPrepare = 0;
	uint32_t dataZero = 0;
	uint32_t dataTrail = 0;
	uint32_t wakeUp = 0;
};

/* The CSI-2 side, which is the same in every mode. */
struct Link {
	unsigned int lanes = 0;
	/* Bits a second on each lane: the nearest that the PLL can make. */
	uint64_t laneRate = 0;
	Pll pll;
	DphyCounts counts;
};

/* How one mode's lines cross the bridge. */
struct LinePlan {
	unsigned int bitDepth = 0;
	/* A packet's payload. */
	unsigned int bytes = 0;
	/* The pixels that must be in before the faster link sets off, so that it never overtakes them. */
	unsigned int headStart = 0;
	/* The 32-bit words in the FIFO at which a packet begins. */
	unsigned int fifoLevel = 0;
};

/* The options must be within the limits of readOptions(). */
Link planLink(const Options &options);

/* Refuses a mode that cannot cross, and says which key to change. */
Result<LinePlan> planLine(const Link &link, const capture::ReceiverFormat &format, const capture::Storage &storage);

} /* namespace parcam::bridge */
