/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a board file says of a TC358746 or TC358748, which turns a parallel bus into CSI-2 */

#include "parcam/capture/bridge/options.h"

namespace parcam::bridge {

namespace {

uint64_t readMegahertz(const yaml::Node &node, double min, double max, uint64_t fallback)
{
	return std::llround(node.number(min, max, fallback / 1e6) * 1e6);
}

Pulse readPulse(const yaml::Node &node, Pulse fallback)
{
	return node.choice<Pulse>({ { "low", Pulse::Low }, { "high", Pulse::High } }, fallback);
}

} /* namespace */

Options readOptions(const yaml::Node &node, const Options &defaults)
{
	return {
		.address = { node["address"].integer<uint8_t>(0x03, 0x77, defaults.address.value) },
		.referenceHertz = readMegahertz(node["clock_mhz"], 6.0, 40.0, defaults.referenceHertz),
		.lanes = node["lanes"].integer<unsigned int>(1, 4, defaults.lanes),
		/* The PLL goes down to half of this, but the byte clock is then too coarse for D-PHY's timings. */
		.linkHertz = readMegahertz(node["link_mhz"], 62.5, 500.0, defaults.linkHertz),
		.linePulse = readPulse(node["line_pulse"], defaults.linePulse),
		.framePulse = readPulse(node["frame_pulse"], defaults.framePulse),
		.clockEdge = node["clock_edge"].choice<Edge>(
			{ { "rising", Edge::Rising }, { "falling", Edge::Falling } }, defaults.clockEdge),
	};
}

} /* namespace parcam::bridge */
