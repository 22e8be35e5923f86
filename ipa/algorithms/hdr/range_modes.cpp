/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How far each HDR mode goes to show a scene's whole range */

#include "ipa/algorithms/hdr/range_modes.h"

namespace parcam::ipa {

namespace {

namespace controls = libcamera::controls;

/* With more, the ISP's 14 bits would leave the shadows too few. */
constexpr double kMostHighlightStops = 5.0;

constexpr RangeMode kUsual{ 0.02, 0.08, 3.5, 3.0, 0.08, 0.012 };
constexpr RangeMode kHdr{ 0.015, 0.02, kMostHighlightStops, 5.5, 0.14, 0.06 };

} /* namespace */

RangeMode RangeMode::of(const RangeControls &controls)
{
	RangeMode mode = controls.hdrMode == controls::HdrModeOff ? kUsual : kHdr;
	mode.brightShare = controls.brightShare.value_or(mode.brightShare);

	mode.highlightStops = std::min(mode.highlightStops * controls.strength, kMostHighlightStops);
	mode.shadowStops *= controls.strength;
	mode.greyNoise *= std::max(controls.strength, 1.0F);
	mode.blackNoise *= std::max(controls.strength, 1.0F);
	return mode;
}

} /* namespace parcam::ipa */
