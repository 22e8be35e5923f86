/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How bright each zone of the scene is, even where the frame clipped */

#pragma once

#include <algorithm>
#include <array>
#include <optional>

#include "parcam/isp/statistics.h"

#include "ipa/context.h"

namespace parcam::ipa {

inline constexpr size_t kZones = size_t{ isp::Statistics::kZoneColumns } * isp::Statistics::kZoneRows;

/* The level that each zone would reach in one second at unity gain, if nothing clipped. */
struct Radiances {
	std::array<float, kZones> radiance{};
	/* A picture smaller than the grid leaves zones empty. */
	std::array<bool, kZones> present{};

	bool empty() const { return !std::ranges::count(present, true); }
	/* That part, stretched over the grid. All of the scene, if the part holds only empty zones. */
	Radiances within(const Area &area) const;
};

/*
 * Radiance does not depend on the exposure that measured it. So a frame taken
 * with old settings says the same as one with new, and writes that are still
 * on their way to the chip cannot mislead the loop.
 */
class SceneModel
{
public:
	/* The exposure is in seconds times gain. The floor is the level that could be black. */
	Radiances observe(const isp::Statistics &statistics, double exposure, double floor) const;

	/* Keeps a well-exposed frame, by which later ones that clip or drown are read. */
	void remember(const isp::Statistics &statistics) { reference_ = statistics; }
	void forget() { reference_.reset(); }

private:
	std::optional<isp::Statistics> reference_;
};

} /* namespace parcam::ipa */
