/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The curve of local tone: which levels give up their contrast, so that a scene fits the picture */

#pragma once

#include <array>

#include "parcam/isp/params.h"

namespace parcam::ipa {

/* Levels are in stops from mid grey, as the picture would show them with no curve. */
struct SceneRange {
	/* The share of the scene in each of the curve's segments. */
	std::array<double, isp::LocalTone::kSegments> shares{};
	/* How far the highlights lie above white. */
	double highlights = 0.0;
	/* The shadows' level, and how far they are to rise. */
	double shadows = -1.0;
	double shadowRise = 0.0;
};

/* How the contrast that there is room for is shared out. */
struct CurveShape {
	/* A segment gets its share of the scene to this power. */
	double byShare;
	/* And its level to this one. A stop spans more codes in the highlights, so they can do with less. */
	double byLevel;
};

/* From the gain that mid grey needs, in stops. It raises the shadows, and brings the highlights down to white. */
isp::LocalTone gainCurve(const SceneRange &scene, double greyStops, CurveShape shape);

} /* namespace parcam::ipa */
