/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A figure of merit for focusing a lens by hand */

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Focus final : public Algorithm
{
public:
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;
};

namespace {

using isp::Statistics;

constexpr double kScale = 1e6;
/* Below this level, the figure would be mostly noise. */
constexpr double kLeastLevel = 0.01;

} /* namespace */

/* The squared contrast of neighbours in the middle of the picture, which exposure and noise do not change. */
void Focus::process([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		    const isp::Statistics *statistics, ControlList &metadata)
{
	double detail = 0.0;
	double power = 0.0;

	for (size_t row = Statistics::kZoneRows / 4; row < Statistics::kZoneRows * 3 / 4; row++) {
		for (size_t column = Statistics::kZoneColumns / 4; column < Statistics::kZoneColumns * 3 / 4;
		     column++) {
			const Statistics::Zone &zone = statistics->zones[row * Statistics::kZoneColumns + column];
			const double level = std::max<double>(zone.green, kLeastLevel);
			detail += zone.cells * (zone.detail - 2 * frame.noise.variance(level));
			power += zone.cells * level * level;
		}
	}

	const double merit = power > 0.0 ? kScale * detail / power : 0.0;
	metadata.set(controls::FocusFoM, static_cast<int32_t>(std::clamp<double>(merit, 0, INT32_MAX)));
}

PARCAM_ALGORITHM(focus, Focus)

} /* namespace parcam::ipa */
