/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How far each HDR mode goes to show a scene's whole range */

#pragma once

#include "ipa/context.h"

namespace parcam::ipa {

struct RangeMode {
	static RangeMode of(const RangeControls &controls);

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

} /* namespace parcam::ipa */
