/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Veiling flare: the share of the scene's light that the lens spreads over the picture */

#include <numeric>

#include "ipa/algorithms/algorithm.h"

namespace parcam::ipa {

class Flare final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame,
		     isp::Params *params) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	/* It belongs to the lens, so none is assumed. */
	double share_ = 0.0;
	/* In red, green and blue, for each second of exposure at unity gain. */
	std::optional<std::array<double, 3>> rate_;
};

namespace {

constexpr Duration kTimeConstant = 200ms;
/* Fewer samples than this below a level are noise or defects. */
constexpr double kDarkestShare = 0.002;

double darkestLevel(const isp::Statistics &statistics)
{
	const auto &histogram = statistics.histogram;
	double left = kDarkestShare * std::accumulate(histogram.begin(), histogram.end(), 0.0);

	size_t bin = 0;
	for (; bin + 1 < histogram.size() && histogram[bin] <= left; bin++)
		left -= histogram[bin];
	return (static_cast<double>(bin) + left / std::max(histogram[bin], 1U)) / isp::Statistics::kBins;
}

} /* namespace */

void Flare::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["flare"];
	share_ = node["share"].number(0.0, 0.25, share_);
	if (!node["enabled"].boolean(true))
		share_ = 0.0;
}

void Flare::prepare([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request,
		    FrameContext &frame, isp::Params *params)
{
	const double exposure = toSeconds(frame.exposure) * frame.sensorGain;
	std::ranges::transform(rate_.value_or(std::array<double, 3>{}), params->flare.begin(),
			       [&](double rate) { return static_cast<float>(rate * exposure); });
}

void Flare::process([[maybe_unused]] Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		    const isp::Statistics *statistics, [[maybe_unused]] ControlList &metadata)
{
	if (share_ == 0.0)
		return;

	std::array<double, 3> sums{};
	double cells = 0.0;
	for (const isp::Statistics::Zone &zone : statistics->zones) {
		const double weight = zone.cells;
		sums = { sums[0] + zone.red * weight, sums[1] + zone.green * weight, sums[2] + zone.blue * weight };
		cells += weight;
	}

	const double exposure = toSeconds(frame.exposure) * frame.sensorGain;
	if (sums[1] <= 0.0 || exposure <= 0.0)
		return;

	/* The veil lies on the darkest part of the picture too, so it cannot be brighter than that. */
	const double share = std::min(share_, darkestLevel(*statistics) * cells / sums[1]);
	const double step = rate_ ? glide(frame.elapsed, kTimeConstant) : 1.0;

	std::array<double, 3> rate = rate_.value_or(std::array<double, 3>{});
	for (size_t colour = 0; colour < rate.size(); colour++)
		rate[colour] = std::lerp(rate[colour], share * sums[colour] / cells / exposure, step);
	rate_ = rate;
}

PARCAM_ALGORITHM(flare, Flare)

} /* namespace parcam::ipa */
