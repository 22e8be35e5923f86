/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One simulated camera at the free pace, for tests that drive a sequencer themselves */

#pragma once

#include "parcam/board/simulation.h"

#include "support/matchers.h"

namespace parcam::test {

struct CameraKeys {
	std::string sensor;
	/* More keys of the camera's entry and of its simulate, in flow style. Each ends with a comma. */
	std::string entry{};
	std::string simulate{};
};

inline void PrintTo(const CameraKeys &keys, std::ostream *stream)
{
	*stream << keys.sensor << " " << keys.entry << keys.simulate;
}

inline board::Camera simulatedCamera(const CameraKeys &keys)
{
	const Result<yaml::Document> document = yaml::Document::parse(
		fmt::format("{{ version: 1, cameras: [{{ id: a, sensor: {}, {} simulate: {{ {} pace: free, "
			    "scene: flat }} }}] }}",
			    keys.sensor, keys.entry, keys.simulate),
		"board.yaml");
	EXPECT_OK(document);
	Result<board::Board> board = board::assemble(*document);
	EXPECT_OK(board);
	EXPECT_OK(board->front().open());
	return std::move(board->front());
}

inline sensor::Settings settingsFor(const sensor::Laws &laws, Duration exposure, double gain = 1.0)
{
	const sensor::ShutterCode shutter = laws.shutterCode(exposure, sensor::Rounding::Nearest);
	return laws.constrain({ shutter, laws.gainCode(gain, sensor::Rounding::Nearest), laws.shortestFrame(shutter),
				laws.defaultOffset() });
}

} /* namespace parcam::test */
