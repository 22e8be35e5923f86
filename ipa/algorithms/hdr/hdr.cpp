/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Keeps the highlights: by a shorter exposure that local tone makes up for, or by a second one */

#include <libipa/histogram.h>

#include "ipa/algorithms/ae/exposure_controls.h"
#include "ipa/algorithms/algorithm.h"
#include "ipa/log.h"

namespace parcam::ipa {

class Hdr final : public Algorithm
{
public:
	void readTuning(const yaml::Node &tuning) override;
	int configure(Context &context, const Configuration &configuration) override;
	void queueRequest(Context &context, uint32_t request, FrameContext &frame, const ControlList &list) override;
	void process(Context &context, uint32_t request, FrameContext &frame, const isp::Statistics *statistics,
		     ControlList &metadata) override;
	void processShort(Context &context, FrameContext &frame, const isp::Statistics &statistics, isp::Params &params,
			  ControlList &metadata) override;

private:
	void follow(Context &context, FrameContext &frame, const isp::Statistics &statistics);
	void publish(ActiveState &active) const;

	bool enabled_ = true;
	bool automatic_ = true;
	float strength_ = 1.0F;
	RangeModes modes_;

	/* How far the highlights lie above white, and the reserve that is kept for them. Both outlive configure(). */
	double highlightStops_ = 0.0;
	double reserveStops_ = 0.0;
	std::optional<RangeControls> followed_;
	bool gliding_ = false;
	bool unsettled_ = false;
};

namespace {

using isp::Statistics;

constexpr Duration kTimeConstant = 300ms;
constexpr double kDeadBandStops = 0.25;
/* A shot is taken again if the highlights have moved by more than this. */
constexpr double kShotToleranceStops = 0.5;
/* Where the highlights are put, a little under the clip. */
constexpr double kHighlightLevel = 0.9;
/* Unless HDR is asked for, highlights that are less far over white start no reserve. Plain scenes have such. */
constexpr double kLeastStops = 1.3;
constexpr double kLeastRatioStops = 2.0;

/*
 * The level that all but a share of the pixels lie under. If more clip, their number is taken to fall with each
 * further stop as it does over the last one below the clip.
 */
double brightLevel(const Statistics &statistics, double share)
{
	constexpr double kMostGuessedStops = 2.5;

	const libcamera::ipa::Histogram histogram(statistics.histogram);
	if (!histogram.total())
		return 0.0;

	const auto above = [&](double level) {
		const auto below = static_cast<double>(histogram.cumulativeFrequency(level * Statistics::kBins));
		return 1.0 - below / static_cast<double>(histogram.total());
	};
	const double clipped = above(Statistics::kClipLevel);
	if (clipped <= share)
		return histogram.quantile(1.0 - share) / Statistics::kBins;

	const double fall = std::log(std::max(above(Statistics::kClipLevel / 2) / clipped, 1.01));
	return 1.1 * std::exp2(std::min(std::log(clipped / share) / fall, kMostGuessedStops));
}

/* Less gain costs little, and less light costs much. So a reserve that adds hardly any noise is always allowed. */
double affordableStops(const Context &context, const FrameContext &frame, const RangeMode &mode)
{
	constexpr double kStep = 0.05;
	constexpr double kUnseenRise = 1.1;

	if (context.configuration.mode.recorded)
		return mode.highlightStops;

	const sensor::Laws &laws = context.configuration.laws();
	const double plain = exposureOf(laws, frame.withoutReserve);
	const auto noiseAt = [&](double stops) {
		const double exposure = std::min(plain, frame.aim / std::exp2(stops));
		const double gain = laws.gain(frame.withoutReserve.gain) * exposure / plain;
		const double grey = kMidGrey * exposure / frame.aim;
		return std::sqrt(context.active.noise.at(std::max(gain, laws.gain(laws.gainRange().min)))
					 .variance(grey)) /
		       grey;
	};

	const double most = std::max(mode.greyNoise, kUnseenRise * noiseAt(0.0));
	/* The shadows keep half of the gain that they need. */
	const double black = std::sqrt(context.active.noise.at(laws.gain(laws.gainRange().min)).floor);
	double stops =
		std::min(mode.highlightStops, std::log2(mode.blackNoise / black) - context.active.shadowStops / 2);
	while (stops > 0.0 && noiseAt(stops) > most)
		stops -= kStep;
	return std::max(stops, 0.0);
}

/* How much longer than mid grey needs the long one of two exposures may be. Only more light helps the shadows. */
double spareStops(const Context &context, const FrameContext &frame, double highlightStops)
{
	/* Where the short exposure takes over, it must be well above its noise, and the pattern of its columns. */
	constexpr double kHandOverLevel = 0.7;
	constexpr double kMostNoise = 0.12;
	constexpr double kWidestRatioStops = 6.0;

	/* The level at which the variance is the square of that share of it. */
	const sensor::Laws &laws = context.configuration.laws();
	const isp::NoiseLevel noise = context.active.noise.at(laws.gain(frame.withoutReserve.gain));
	const double half = noise.shot / (2 * kMostNoise * kMostNoise);
	const double level = half + std::sqrt(half * half + noise.floor / (kMostNoise * kMostNoise));
	const double ratio = std::min(std::log2(kHandOverLevel / level), kWidestRatioStops);

	const Duration longest = laws.exposure(laws.longestShutter(frame.withoutReserve.frame));
	const double time = std::log2(longest / laws.exposure(frame.withoutReserve.shutter));
	return std::max(std::min(ratio - highlightStops, time), 0.0);
}

} /* namespace */

void Hdr::readTuning(const yaml::Node &tuning)
{
	const yaml::Node node = tuning["local_tone"];
	enabled_ = node["enabled"].boolean(enabled_);
	enabled_ &= tuning["tone"]["enabled"].boolean(true);
	automatic_ = node["automatic"].boolean(automatic_);
	modes_.readTuning(node);
	strength_ = static_cast<float>(node["strength"].number(0.0, 2.0, strength_));
}

int Hdr::configure(Context &context, const Configuration &configuration)
{
	const bool linear =
		configuration.colourSpace.transferFunction == libcamera::ColorSpace::TransferFunction::Linear;
	context.active.hasLocalTone = enabled_ && !linear && hasExposureControl(configuration);
	context.active.rangeModes = modes_;
	publish(context.active);

	RangeControls &range = context.active.controls.exposure.range;
	range.strength = strength_;
	range.wdrMode = enabled_ && automatic_ && !configuration.mono() ? controls::WdrExponential : controls::WdrOff;
	if (!hasExposureControl(configuration))
		return 0;

	/* The same with any colour space, since applications read the offer before they choose one. */
	std::vector<libcamera::ControlValue> modes{ int32_t{ controls::HdrModeOff } };
	if (!configuration.mode.recorded)
		modes.emplace_back(int32_t{ controls::HdrModeMultiExposureUnmerged });
	if (enabled_ && !configuration.mode.recorded)
		modes.emplace_back(int32_t{ controls::HdrModeMultiExposure });
	if (enabled_) {
		modes.insert(modes.end(),
			     { int32_t{ controls::HdrModeSingleExposure }, int32_t{ controls::HdrModeNight } });
		context.controls[&controls::WdrMode] = ControlInfo(controls::WdrModeValues, range.wdrMode);
		context.controls[&controls::WdrStrength] = ControlInfo(0.0F, 2.0F, strength_);
		context.controls[&controls::WdrMaxBrightPixels] =
			ControlInfo(0.001F, 1.0F, static_cast<float>(context.active.rangeModes.of({}).brightShare));
	}
	context.controls[&controls::HdrMode] = ControlInfo(modes, modes.front());
	return 0;
}

void Hdr::queueRequest(Context &context, [[maybe_unused]] uint32_t request, [[maybe_unused]] FrameContext &frame,
		       const ControlList &list)
{
	RangeControls &range = context.active.controls.exposure.range;
	takeControl(context, list, controls::HdrMode, range.hdrMode);
	takeControl(context, list, controls::WdrMode, range.wdrMode);
	takeControl(context, list, controls::WdrStrength, range.strength);

	float share = 0.0F;
	takeControl(context, list, controls::WdrMaxBrightPixels, share);
	if (share > 0.0F)
		range.brightShare = share;
}

void Hdr::publish(ActiveState &active) const
{
	active.highlightStops = highlightStops_;
	active.reserve = std::exp2(reserveStops_);
	active.exposureRatio = std::exp2(std::max(highlightStops_ - std::min(reserveStops_, 0.0), kLeastRatioStops));
}

/* From the frame that shows the most of the highlights. */
void Hdr::follow(Context &context, FrameContext &frame, const Statistics &statistics)
{
	const ExposureControls &exposure = frame.controls.exposure;
	const RangeMode mode = context.active.rangeModes.of(exposure.range);
	const double taken = exposureOf(context.configuration.laws(), frame.info.settings);

	/* Without ExposureValue, or the reserve would undo it. */
	const double level =
		brightLevel(statistics, mode.brightShare) * frame.aim / taken / std::exp2(exposure.exposureValue);
	double wanted = std::clamp(std::log2(level / kHighlightLevel), 0.0, mode.highlightStops);
	if (exposure.range.hdrMode == controls::HdrModeOff && wanted < kLeastStops && highlightStops_ < kDeadBandStops)
		wanted = 0.0;

	/* With two exposures the short keeps the highlights, and the long reaches into the shadows. */
	double reserve = 0.0;
	if (exposure.range.merges())
		reserve = exposure.automatic() ? -std::min(context.active.shadowStops,
							   spareStops(context, frame, wanted))
					       : std::min(reserveStops_, 0.0);
	else if (!exposure.range.unmerged())
		reserve = std::min(wanted, affordableStops(context, frame, mode));

	const bool jumps = frame.use != FrameUse::Video || std::exchange(followed_, exposure.range) != exposure.range;
	const double miss = std::max(std::abs(reserve - reserveStops_),
				     exposure.range.alternates() ? std::abs(wanted - highlightStops_) : 0.0);
	const bool shortTooLong = frame.info.channel && std::log2(frame.aim / taken) < wanted - kShotToleranceStops;
	unsettled_ = miss > kShotToleranceStops || shortTooLong;
	frame.unsettled |= unsettled_;

	gliding_ = miss > (gliding_ ? kDeadBandStops / 4 : kDeadBandStops);
	if (!gliding_)
		return;

	const double share = jumps ? 1.0 : glide(frame.elapsed, kTimeConstant);
	highlightStops_ = std::lerp(highlightStops_, wanted, share);
	reserveStops_ = std::lerp(reserveStops_, reserve, share);

	publish(context.active);
	LOG(ParcamAgc, Debug) << fmt::format("frame {}: highlights {:.2f} stops over white, reserve {:.2f}",
					     frame.info.sequence, wanted, reserveStops_);
}

void Hdr::process(Context &context, [[maybe_unused]] uint32_t request, FrameContext &frame,
		  const Statistics *statistics, ControlList &metadata)
{
	const ExposureControls &exposure = frame.controls.exposure;
	const RangeControls &range = exposure.range;

	if (!range.alternates() && context.mapsTone(exposure) && exposure.automatic() && isNearAim(frame))
		follow(context, frame, *statistics);
	frame.unsettled |= range.merges() && unsettled_;
	frame.lift = std::min(frame.digitalGain, std::max(context.reserve(exposure), 1.0));

	if (!context.controls.contains(&controls::HdrMode))
		return;
	metadata.set(controls::HdrMode, range.hdrMode);
	if (range.hdrMode != controls::HdrModeOff)
		metadata.set(controls::HdrChannel,
			     range.alternates() ? controls::HdrChannelLong : controls::HdrChannelShort);
	if (enabled_)
		metadata.set(controls::WdrMode, range.wdrMode);
}

void Hdr::processShort(Context &context, FrameContext &frame, const Statistics &statistics,
		       [[maybe_unused]] isp::Params &params, ControlList &metadata)
{
	if (frame.controls.exposure.range.alternates())
		follow(context, frame, statistics);
	metadata.set(controls::HdrChannel, controls::HdrChannelShort);
}

PARCAM_ALGORITHM(hdr, Hdr)

} /* namespace parcam::ipa */
