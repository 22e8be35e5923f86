/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What each wire of the simulated board reaches, and the faults on the way */

#pragma once

#include "faults.h"

namespace parcam::sim {

inline constexpr Duration kPinEdge = 1us;

struct SimulatedBoard {
	/* Comes first in every call that would reach a device. */
	Status reach(std::string_view device)
	{
		timeline.spend({});
		return faults.present(device);
	}

	/* The same, for the traffic that a scheduler can hold up. */
	Status access(std::string_view device)
	{
		if (faults.take(Fault::LateWrite))
			timeline.spend(faults.holdUp());
		return reach(device);
	}

	Status busError(std::string_view device)
	{
		if (faults.take(Fault::BusError))
			return error(EIO, "simulated {}: bus error", device);
		return {};
	}

	/* For traffic that an error stops before any of it has left. */
	Status accessWhole(std::string_view device)
	{
		PARCAM_TRY(access(device));
		return busError(device);
	}

	Timeline &timeline;
	Chip &chip;
	Trace &trace;
	Faults &faults;
	/* The bits that pins have clocked into a shift register since its last trace line. */
	std::string serial{};
};

} /* namespace parcam::sim */
