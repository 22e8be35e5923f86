/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The light of a dusk, a night and a dawn beside a road */

#pragma once

#include <algorithm>
#include <cmath>
#include <string>

#include <fmt/core.h>

namespace parcam::test {

struct DuskToDawn {
	static constexpr unsigned int kFrames = 900;

	/* Without the headlights. It passes the default thresholds slowly, and wavers by a fifth as under clouds. */
	static double skyLux(unsigned int frame)
	{
		constexpr double kDay = 60.0;
		constexpr double kNight = 0.3;

		const double darkness = std::clamp(std::min(frame / 250.0, (650.0 - frame) / 200.0), 0.0, 1.0);
		return kDay * std::pow(kNight / kDay, darkness) * (1.0 + 0.2 * std::sin(frame / 7.0));
	}

	/* A simulate mapping's key. A car passes in 15 frames of every 70, the first of them at that frame. */
	static std::string light(unsigned int firstCar)
	{
		constexpr double kHeadlightLux = 300.0;

		std::string steps;
		for (unsigned int frame = 0; frame < kFrames; frame++) {
			const bool car = frame >= firstCar && (frame - firstCar) % 70 < 15;
			steps += fmt::format("{{ frame: {}, lux: {:.3f} }},", frame,
					     skyLux(frame) + (car ? kHeadlightLux : 0.0));
		}
		return fmt::format("light: [{}]", steps);
	}
};

} /* namespace parcam::test */
