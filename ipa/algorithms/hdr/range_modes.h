/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How far each HDR mode goes to show a scene's whole range */

#pragma once

#include <optional>

#include <libcamera/control_ids.h>

#include "parcam/base/yaml.h"

namespace parcam::ipa {

/* The controls for a scene of more range than the tone curve shows. */
struct RangeControls {
	int32_t hdrMode = libcamera::controls::HdrModeOff;
	int32_t wdrMode = libcamera::controls::WdrOff;
	float strength = 1.0F;
	/* The share of the picture that may clip. If not set, that is the mode's. */
	std::optional<float> brightShare;

	bool merges() const { return hdrMode == libcamera::controls::HdrModeMultiExposure; }
	bool unmerged() const { return hdrMode == libcamera::controls::HdrModeMultiExposureUnmerged; }
	bool alternates() const { return merges() || unmerged(); }

	bool operator==(const RangeControls &) const = default;
};

struct RangeMode {
	/* The share of the picture that may clip, and the share that may stay dark. */
	double brightShare;
	double shadowShare;
	/* The most by which the highlights may be taken down, and the shadows raised. */
	double highlightStops;
	double shadowStops;
	/* The most noise that this may bring, before denoise: at mid grey over its level, and at black over white. */
	double greyNoise;
	double blackNoise;
};

class RangeModes
{
public:
	void readTuning(const yaml::Node &localTone);
	RangeMode of(const RangeControls &controls) const;

private:
	/* With more, the ISP's 14 bits would leave the shadows too few. */
	static constexpr double kMostHighlightStops = 5.0;

	RangeMode usual_{ 0.02, 0.08, 3.0, 3.0, 0.08, 0.012 };
	RangeMode hdr_{ 0.02, 0.02, kMostHighlightStops, 5.5, 0.14, 0.06 };
};

} /* namespace parcam::ipa */
