/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Switches the IR-cut filter and the lamp, and makes the night's pictures grey */

#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/day_night.h"
#include "ipa/log.h"

namespace parcam::ipa {

class Night final : public Algorithm
{
public:
	void start(Context &context) override;
	void process(Context &context, uint32_t request, FrameContext &frame,
		     const isp::Statistics *statistics, ControlList &metadata) override;

private:
	void followColour(const DayNight::Rgb &means, const FrameContext &frame, double blackFloor);

	DayNight dayNight_;
	WhiteBalance balance_;
	bool warned_ = false;
};

namespace {

using Rgb = DayNight::Rgb;

constexpr Duration kColourTimeConstant = 400ms;
constexpr sensor::Range<double> kNightGains{ 0.25, 4.0 };

/* Green is the whole frame's, as for Lux. Red and blue go by the zones in which clipping has not changed them. */
Rgb meanLevels(const isp::Statistics &statistics)
{
	Rgb all(0.0);
	Rgb unclipped(0.0);
	double cells = 0.0;

	for (const isp::Statistics::Zone &zone : statistics.zones) {
		const Rgb sum = Rgb({ zone.red, zone.green, zone.blue }) * static_cast<double>(zone.cells);
		all += sum;
		cells += zone.cells;
		if (zone.clippedCells <= zone.cells / 32)
			unclipped += sum;
	}

	constexpr double kLeastUnclipped = 0.05;
	if (unclipped.g() > kLeastUnclipped * std::abs(all.g()))
		all = unclipped * (all.g() / unclipped.g());
	return (all / std::max(cells, 1.0)).max(0.0);
}

} /* namespace */

void Night::start(Context &context)
{
	if (!context.configuration.night)
		return;

	dayNight_.start(*context.configuration.night, context.configuration.mono());
	context.active.night = dayNight_.state();
}

/* Gains that make the mean grey level the mosaic, so that demosaicing finds detail in every pixel and no pattern. */
void Night::followColour(const Rgb &means, const FrameContext &frame, double blackFloor)
{
	const double share = frame.use == FrameUse::Video ? glide(frame.elapsed, kColourTimeConstant) : 1.0;
	const auto follow = [&](double &gain, double level) {
		const double wanted = (means.g() + blackFloor) / (level + blackFloor);
		gain *= std::pow(std::clamp(wanted, kNightGains.min, kNightGains.max) / gain, share);
	};

	follow(balance_.redGain, means.r());
	follow(balance_.blueGain, means.b());
}

void Night::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		    const isp::Statistics *statistics, [[maybe_unused]] ControlList &metadata)
{
	const Configuration &configuration = context.configuration;
	if (!configuration.night)
		return;

	if (!frame.fullScaleLux && configuration.night->mode == NightMode::Auto) {
		if (!std::exchange(warned_, true))
			LOG(ParcamNight, Warning) << "The tuning has no lux.full_scale, so night never comes. Add it, "
						     "or set night.mode in the board file";
		return;
	}

	const Rgb means = meanLevels(*statistics);
	const double scale = frame.fullScaleLux.value_or(0.0);
	/* A frame that AE is content with is either bright enough, or the best that there is. */
	const bool trusted = frame.controls.exposure.automatic() && !frame.unsettled;
	const bool wasNight = dayNight_.night();

	dayNight_.observe({ .start = frame.info.start,
			    .exposure = frame.exposure,
			    .lux = means * scale,
			    .doubt = trusted ? 0.0 : 2.0 * configuration.blackFloor() * scale,
			    .steady = !frame.unsettled });

	if (dayNight_.night() != wasNight)
		LOG(ParcamNight, Info) << fmt::format("{} begins at {:.1f} lux", wasNight ? "Day" : "Night",
						      means.g() * scale);
	context.active.night = dayNight_.state();
	LOG(ParcamNight, Debug) << fmt::format("frame {}: RGB {:.2f}, {:.2f}, {:.2f} lux; filter {}, lamp {}",
					       frame.info.sequence, means.r() * scale, means.g() * scale,
					       means.b() * scale, context.active.night.filterOut ? "out" : "in",
					       context.active.night.lampOn ? "on" : "off");

	frame.withheld = dayNight_.starting();
	followColour(means, frame, configuration.blackFloor());
	if (dayNight_.night())
		frame.nightBalance = balance_;
}

PARCAM_ALGORITHM(night, Night)

} /* namespace parcam::ipa */
