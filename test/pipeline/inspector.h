/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Tells a damaged or mislabelled frame from a good one */

#pragma once

#include <random>

#include "rig.h"

namespace parcam::test {

/* An ideal chip before a flat wall, so that every sample of a good frame can be foretold. */
inline std::string wall(const std::string &faults)
{
	return fmt::format("scene: flat, ideal: true, faults: [{}]", faults);
}

/* Holds each good frame's rows, by the response of the first, and its timestamp against its metadata. */
class Inspector
{
public:
	/* Beyond the six lines by which a bridge may delay a timestamp. */
	explicit Inspector(double lateSeconds = 0.0)
		: lateSeconds_(lateSeconds)
	{
	}

	void newStream() { last_.reset(); }

	void inspect(const Shot &shot)
	{
		if (!shot.good)
			return;

		inspectDuration(shot);

		const Picture &raw = shot.pictures[0];
		const unsigned int depth = raw.bitDepth();
		const double black = shot.get(controls::SensorBlackLevels)[0] >> (16 - depth);

		for (unsigned int y = 0; y < raw.config.size.height; y += 2) {
			const unsigned int x = y * 7 % raw.config.size.width & ~1U;
			const double level = (raw.sample(x, y) + raw.sample(x + 1, y) + raw.sample(x, y + 1) +
					      raw.sample(x + 1, y + 1)) /
						     4.0 -
					     black;
			if (!response_)
				response_ = level / shot.exposure();

			const double expected = *response_ * shot.exposure();
			ASSERT_NEAR(level, expected, 0.04 * expected + 1.5)
				<< "frame " << shot.sequence << ", row " << y;
		}
	}

private:
	void inspectDuration(const Shot &shot)
	{
		const std::optional<Shot> last = std::exchange(last_, Shot{ true, shot.sequence, shot.metadata, {} });
		if (last && last->sequence + 1 == shot.sequence) {
			EXPECT_NEAR(static_cast<double>(shot.get(controls::FrameDuration)) / 1e6,
				    secondsBetween(*last, shot), 0.002 + lateSeconds_)
				<< "frame " << shot.sequence;
		}
	}

	const double lateSeconds_;
	std::optional<Shot> last_;
	std::optional<double> response_;
};

/* Exposures that neither clip nor drown on any of the sensors. */
inline Script randomExposures(std::mt19937 &random)
{
	return [&random](unsigned int, ControlList &list) {
		list = manual(std::uniform_int_distribution(4000, 9000)(random),
			      std::uniform_real_distribution(1.0F, 2.0F)(random));
	};
}

} /* namespace parcam::test */
