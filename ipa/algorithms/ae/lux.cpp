/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The scene's illuminance */

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Lux final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	/* The lux-seconds that bring an average scene's green to full scale at unity gain. */
	std::optional<double> fullScale_;
};

void Lux::readTuning(const yaml::Node &tuning)
{
	if (const yaml::Node node = tuning["lux"]["full_scale"])
		fullScale_ = node.number(1e-6, 1e6, 1.0);
}

void Lux::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		  const isp::Statistics *statistics, ControlList &metadata)
{
	double sum = 0.0;
	double cells = 0.0;
	for (const isp::Statistics::Zone &zone : statistics->zones) {
		sum += static_cast<double>(zone.green) * zone.cells;
		cells += zone.cells;
	}

	if (!fullScale_ || cells == 0.0 || context.configuration.still)
		return;

	frame.fullScaleLux = *fullScale_ / (toSeconds(frame.exposure) * frame.sensorGain);
	metadata.set(controls::Lux, static_cast<float>(*frame.fullScaleLux * std::max(sum / cells, 0.0)));
}

PARCAM_ALGORITHM(lux, Lux)

} /* namespace parcam::ipa */
