/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The verilated logic, as the pins of board.v */

#pragma once

#include <memory>
#include <stdint.h>
#include <vector>

namespace parcam::hdl {

using Picoseconds = int64_t;
inline constexpr Picoseconds kNever = INT64_MAX;

using Line = std::vector<uint16_t>;
using Lines = std::vector<Line>;

struct SensorPins {
	bool clock = false;
	uint16_t data = 0;
	bool line = false;
	bool frame = false;
	/* A slave's line and frame inputs are on the logic's sync outputs. */
	bool slave = false;
	bool syncClock = false;
};

struct SyncPins {
	bool line = false;
	bool frame = false;
};

struct ReceiverPins {
	bool clock = false;
	uint16_t data = 0;
	bool line = false;
	bool frame = false;
};

struct Pins {
	bool oscillator = false;
	bool resetN = true;
	bool scl = true;
	bool sdaReleased = true;
	SensorPins sensor;

	bool sda = true;
	SyncPins sync;
	ReceiverPins receiver;
	bool strobe = false;
};

class Design
{
public:
	enum class Form : uint8_t {
		Source,
		/* What yosys makes of the source, on its models of the iCE40's cells. It is far slower. */
		Netlist,
	};

	static std::unique_ptr<Design> create(Form form);

	virtual ~Design() = default;

	/* Takes the inputs, and sets the outputs. */
	virtual void evaluate(Pins &pins) = 0;
};

} /* namespace parcam::hdl */
