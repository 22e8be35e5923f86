/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What a comparison has found */

#pragma once

#include <string>
#include <vector>

#include "curve.h"
#include "figures.h"
#include "key_differences.h"

namespace parcam::compare {

struct Snapshot {
	uint32_t frame = 0;
	Figures figures;
	/* Markup, which is far smaller than the picture. */
	std::string pictures;
};

/* One tuning's pass over the frames. */
struct Run {
	std::string tuningFile;
	size_t frames = 0;
	/* In the order of kQuantities. */
	std::array<Curve, kQuantities.size()> curves{};
	/* The last is of the last frame. */
	std::vector<Snapshot> snapshots{};
};

struct Results {
	/* The clip's path or the camera's id. */
	std::string source;
	/* Sentences on what the frames were. */
	std::string method;
	std::vector<std::string> warnings{};
	std::vector<KeyDifference> differences{};
	std::vector<Run> runs{};
};

/* Letters name the tunings, where a path would not fit. */
inline std::string letterOf(size_t run)
{
	return { static_cast<char>('A' + run) };
}

} /* namespace parcam::compare */
