/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a board file says of a TC358746 or TC358748, which turns a parallel bus into CSI-2 */

#pragma once

#include <stdint.h>

#include "parcam/base/yaml.h"
#include "parcam/bus/bus.h"

namespace parcam::bridge {

/* The level of a sync input between lines, or between frames. */
enum class Pulse : uint8_t {
	Low,
	High,
};

enum class Edge : uint8_t {
	Rising,
	Falling,
};

struct Options {
	bus::I2cAddress address{ 0x0e };
	uint64_t referenceHertz = 24'000'000;
	unsigned int lanes = 2;
	/* Of the clock lane. Each data lane carries twice as many bits a second. */
	uint64_t linkHertz = 252'000'000;
	Pulse linePulse = Pulse::Low;
	Pulse framePulse = Pulse::Low;
	/* Of the pixel clock, on which the bridge samples. */
	Edge clockEdge = Edge::Rising;
};

/* Errors go to the node's document. */
Options readOptions(const yaml::Node &node, const Options &defaults = {});

} /* namespace parcam::bridge */
