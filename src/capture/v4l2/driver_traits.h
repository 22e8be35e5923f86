/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What receivers' drivers do that V4L2 gives them no way to say, or that they leave unsaid */

#pragma once

#include <algorithm>
#include <array>
#include <string_view>

#include "parcam/capture/event_queue.h"

namespace parcam::capture::v4l2 {

/* The defaults are those of a receiver on a parallel bus. */
struct DriverTraits {
	/* By the name that VIDIOC_QUERYCAP gives. Raspberry Pi's drivers share theirs with mainline's. */
	static DriverTraits of(std::string_view driver);

	std::string_view driver{};
	EventQueue::Stamp stamp = EventQueue::Stamp::End;
	/* A frame ends after the format's last line, rather than when the frame signal falls. */
	bool countsLines = true;
	/* Lines past the buffer's end are written over its top. */
	bool circular = false;
	/* Set if it asks pad 0 of what feeds it for the bus's lanes: the name of its own subdevice. */
	std::string_view laneQuerySubdev{};
};

inline DriverTraits DriverTraits::of(std::string_view driver)
{
	using enum EventQueue::Stamp;
	static constexpr std::array<DriverTraits, 3> kKnown{ {
		{ .driver = "unicam",
		  .stamp = Start,
		  .countsLines = false,
		  .circular = true,
		  .laneQuerySubdev = "unicam" },
		{ .driver = "rp1-cfe", .stamp = Start, .countsLines = false, .laneQuerySubdev = "csi2" },
		{ .driver = "sun6i-csi", .stamp = NextStart },
	} };

	const auto *found = std::ranges::find(kKnown, driver, &DriverTraits::driver);
	return found == kKnown.end() ? DriverTraits() : *found;
}

} /* namespace parcam::capture::v4l2 */
