/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Local tone, as strong as the scene needs: makes up for AE's reserve, raises deep shadows, and whitens a page */

#include <libipa/histogram.h>

#include "ipa/algorithms/ae/scene_model.h"
#include "ipa/algorithms/algorithm.h"
#include "ipa/algorithms/hdr/gain_curve.h"
#include "ipa/log.h"

namespace parcam::ipa {

class LocalTone final : public Algorithm
{
public:
	void process(Context &context, uint32_t request, FrameContext &frame, const isp::Statistics *statistics,
		     ControlList &metadata) override;
	void prepare(Context &context, uint32_t request, FrameContext &frame, isp::Params *params) override;
	void processShort(Context &context, FrameContext &frame, [[maybe_unused]] const isp::Statistics &statistics,
			  isp::Params &params, [[maybe_unused]] ControlList &metadata) override
	{
		params.localTone = curveFor(context, frame, params);
	}

private:
	isp::LocalTone curveFor(const Context &context, const FrameContext &frame, const isp::Params &params) const;

	SceneRange scene_;
	double pageStops_ = 0.0;
};

namespace {

using isp::Statistics;

constexpr Duration kTimeConstant = 400ms;
/* A curve that does less than this is left out, which spares the ISP its work. */
constexpr double kUnseenStops = 0.01;

/* The darkest zones rise towards the first level, if they lie below the next. All are in stops from mid grey. */
constexpr double kShownShadows = -2.6;
constexpr double kDeepShadows = -4.2;
constexpr double kDeepShadowsInHdr = -3.0;
/* The stops that they rise for each stop below that. */
constexpr double kShadowOnset = 2.0;

/* Code 203 in sRGB. */
constexpr double kPaperLevel = 0.6;
constexpr double kMostPageStops = 1.5;

CurveShape shapeOf(int32_t wdrMode)
{
	switch (wdrMode) {
	case controls::WdrLinear:
		return { 0.0, 0.4 };
	case controls::WdrPower:
		return { 0.0, 0.0 };
	case controls::WdrHistogramEqualization:
		return { 1.0, -0.4 };
	default:
		return { 0.3, -0.3 };
	}
}

SceneRange rangeOf(const Radiances &zones, double shadowShare, double deep)
{
	constexpr double kReach = isp::LocalTone::kSegments * isp::LocalTone::kSegmentStops / 2;

	std::vector<double> levels;
	for (size_t i = 0; i < kZones; i++) {
		if (zones.present[i])
			levels.push_back(std::log2(std::max<double>(zones.radiance[i] / kMidGrey, std::exp2(-kReach))));
	}

	/* Each zone is shared between two segments, so that the curve moves smoothly with the scene. */
	SceneRange scene;
	for (const double level : levels) {
		const double place = std::clamp<double>((level + kReach) / isp::LocalTone::kSegmentStops - 0.5, 0,
							scene.shares.size() - 1.001);
		const auto segment = static_cast<size_t>(place);
		const double upper = place - static_cast<double>(segment);
		scene.shares[segment] += (1 - upper) / static_cast<double>(levels.size());
		scene.shares[segment + 1] += upper / static_cast<double>(levels.size());
	}

	const auto darkest = levels.begin() + static_cast<ptrdiff_t>(shadowShare * static_cast<double>(levels.size()));
	std::ranges::nth_element(levels, darkest);
	scene.shadows = std::min(*darkest, kShownShadows);
	scene.shadowRise =
		std::clamp(kShadowOnset * (deep - scene.shadows), 0.0, kShownShadows - scene.shadows);
	return scene;
}

/* From 1 for a grey scene to 0 for one whose light is mostly coloured. */
double neutrality(const Statistics &statistics, const WhiteBalance &balance)
{
	double colour = 0.0;
	double light = 1e-9;
	for (const Statistics::Zone &zone : statistics.zones) {
		const auto [least, most] =
			std::minmax<double>({ zone.red * balance.redGain, zone.green, zone.blue * balance.blueGain });
		colour += most - least;
		light += std::abs(most);
	}
	return ramp(colour / light, 0.3, 0.18);
}

/* AE makes the mean grey. But if most of a scene is its brightest part, pale and with dark marks, that is paper. */
double pageStops(const Statistics &statistics, const FrameContext &frame, double gain)
{
	const libcamera::ipa::Histogram histogram(statistics.histogram);
	const auto levelAt = [&](double share) { return std::max(histogram.quantile(share), 1.0) / Statistics::kBins; };
	const double paper = levelAt(0.5);
	const double grain = 2.5 * std::sqrt(frame.noise.variance(paper));

	const double plain = ramp(paper / std::max(levelAt(0.995) - grain, paper), 0.6, 0.75);
	const double marked = ramp((levelAt(0.02) + grain) / paper, 0.65, 0.45);
	return plain * marked * neutrality(statistics, frame.balance) *
	       std::clamp(std::log2(kPaperLevel / (paper * gain)), 0.0, kMostPageStops);
}

} /* namespace */

void LocalTone::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
			const Statistics *statistics, [[maybe_unused]] ControlList &metadata)
{
	const ExposureControls &exposure = frame.controls.exposure;
	if (!context.mapsTone(exposure))
		return;

	const RangeMode mode = context.active.rangeModes.of(exposure.range);
	const bool locked = exposure.digital.mode == DigitalGainControl::Held;

	/* Without ExposureValue, or the curve would undo it. */
	const double gain = frame.digitalGain / (exposure.automatic() ? std::exp2(exposure.exposureValue) : 1.0);
	Radiances zones;
	for (size_t i = 0; i < kZones; i++) {
		zones.radiance[i] = static_cast<float>(statistics->zones[i].green * gain);
		zones.present[i] = statistics->zones[i].cells;
	}

	if (!locked && !zones.empty() && isNearAim(frame)) {
		const double spare = std::max(std::log2(mode.blackNoise / std::sqrt(frame.noise.floor) / gain), 0.0);
		const bool usualMetering = exposure.constraintMode == controls::ConstraintNormal &&
					   exposure.meteringMode != controls::MeteringSpot && !exposure.range.merges();
		const double page =
			usualMetering ? std::min(exposure.range.strength, 1.0F) * pageStops(*statistics, frame, gain)
				      : 0.0;
		const double deep = exposure.range.hdrMode == controls::HdrModeOff ? kDeepShadows : kDeepShadowsInHdr;
		const SceneRange now = rangeOf(zones.within(exposure.metered), mode.shadowShare, deep);

		const double share = frame.use == FrameUse::Video ? glide(frame.elapsed, kTimeConstant) : 1.0;
		const auto follow = [share](double &value, double wanted) { value = std::lerp(value, wanted, share); };
		follow(context.active.shadowStops, std::min(now.shadowRise, mode.shadowStops));
		follow(pageStops_, page);
		follow(scene_.shadows, now.shadows);
		follow(scene_.shadowRise, std::min({ now.shadowRise, mode.shadowStops, spare }));
		for (size_t i = 0; i < now.shares.size(); i++)
			follow(scene_.shares[i], now.shares[i]);
	}

	LOG(ParcamAgc, Debug) << fmt::format("frame {}: shadows at {:.1f} stops rise by {:.2f}, a page by {:.2f}",
					     frame.info.sequence, scene_.shadows, scene_.shadowRise, pageStops_);

	/* Denoise is set for a level half way down to the shadows. */
	const double level = kMidGrey / frame.digitalGain / std::exp2(pageStops_ + scene_.shadowRise / 2);
	frame.greyNoise = std::sqrt(frame.noise.variance(level)) / level;
}

isp::LocalTone LocalTone::curveFor(const Context &context, const FrameContext &frame, const isp::Params &params) const
{
	const ExposureControls &exposure = frame.controls.exposure;
	if (!context.mapsTone(exposure))
		return {};

	const double greyStops = std::max(std::log2(frame.lift * params.merge.ratio), 0.0) + pageStops_;
	SceneRange scene = scene_;
	/* Two exposures may reach further up than the scene does. */
	scene.highlights = exposure.range.merges() ? std::min(context.active.highlightStops, greyStops) : greyStops;
	scene.shadowRise = std::min(scene.shadowRise, isp::LocalTone::kMaxStops - greyStops);
	if (greyStops + scene.shadowRise < kUnseenStops)
		return {};
	return gainCurve(scene, greyStops, shapeOf(exposure.range.wdrMode));
}

void LocalTone::prepare(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame, isp::Params *params)
{
	params->localTone = curveFor(context, frame, *params);
}

PARCAM_ALGORITHM(local_tone, LocalTone)

} /* namespace parcam::ipa */
