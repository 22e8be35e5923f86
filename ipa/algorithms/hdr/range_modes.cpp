/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How far each HDR mode goes to show a scene's whole range */

#include "ipa/algorithms/hdr/range_modes.h"

#include <algorithm>

namespace parcam::ipa {

void RangeModes::readTuning(const yaml::Node &localTone)
{
	for (const auto &[node, mode] : { std::pair(localTone, &usual_), std::pair(localTone["hdr"], &hdr_) }) {
		mode->brightShare = node["bright_share"].number(0.001, 1.0, mode->brightShare);
		mode->highlightStops = node["highlight_stops"].number(0.0, kMostHighlightStops, mode->highlightStops);
		mode->shadowStops = node["shadow_stops"].number(0.0, 6.0, mode->shadowStops);
	}
}

RangeMode RangeModes::of(const RangeControls &controls) const
{
	RangeMode mode = controls.hdrMode == libcamera::controls::HdrModeOff ? usual_ : hdr_;
	mode.brightShare = controls.brightShare.value_or(mode.brightShare);

	mode.highlightStops = std::min(mode.highlightStops * controls.strength, kMostHighlightStops);
	mode.shadowStops *= controls.strength;
	mode.greyNoise *= std::max(controls.strength, 1.0F);
	mode.blackNoise *= std::max(controls.strength, 1.0F);
	return mode;
}

} /* namespace parcam::ipa */
