/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Shares an exposure out between shutter, gain and frame length */

#include "ipa/algorithms/ae/exposure_split.h"

#include <algorithm>
#include <cmath>

#include <libcamera/control_ids.h>

namespace parcam::ipa {

namespace {

namespace controls = libcamera::controls;
using namespace sensor;

ExposureSplit::Profile readProfile(const yaml::Node &node, ExposureSplit::Profile profile)
{
	constexpr double kMaxMicroseconds = 1e9;

	profile.maxFrame = node["max_frame_us"].number(0.0, kMaxMicroseconds, toMicroseconds(profile.maxFrame)) * 1us;
	if (node["stages"])
		profile.stages.clear();

	for (const yaml::Node &item : node["stages"].items()) {
		const ExposureSplit::ExposureStage last =
			profile.stages.empty() ? ExposureSplit::ExposureStage{ 1us, 1.0 } : profile.stages.back();
		const double microseconds = item["exposure_us"]
						    .required("the stage's longest exposure")
						    .number(toMicroseconds(last.exposure), kMaxMicroseconds, 1.0);
		profile.stages.push_back(
			{ microseconds * 1us,
			  item["gain"].required("the stage's highest gain").number(last.gain, 1000.0, 1.0) });
	}

	return profile;
}

/*
 * Light costs no noise and gain does, so each stage opens the shutter first.
 * After the last one the shutter opens fully before gain rises again.
 */
Duration idealShutter(double exposure, std::span<const ExposureSplit::ExposureStage> stages, Range<double> gains)
{
	double gain = gains.min;
	for (const ExposureSplit::ExposureStage &stage : stages) {
		const double stageGain = std::clamp(stage.gain, gains.min, gains.max);
		if (exposure <= toSeconds(stage.exposure) * stageGain)
			return std::min<Duration>(exposure / gain * 1s, stage.exposure);
		gain = stageGain;
	}
	return exposure / gain * 1s;
}

/* Still cameras give the widest limits and leave the choice to the mode. In the dark, they would wait for minutes. */
Duration slowestFrame(const ExposureSplit::Profile &profile)
{
	return std::max<Duration>({ 4s, profile.maxFrame, profile.stages.back().exposure });
}

/* The share of the light's flicker that an exposure leaves as bands. */
double banding(Duration exposure, Duration period)
{
	const double phase = M_PI * (exposure / period);
	return std::abs(std::sin(phase)) / phase;
}

/* A whole number of periods: the most that fit, unless coarse codes hit fewer much better. */
std::optional<ShutterCode> flickerFree(Duration wanted, Duration period, const Laws &laws, ShutterCode longest)
{
	constexpr double kInvisible = 0.005;
	/* The exposure aims a few per cent low, which leaves room to round up to a period. */
	constexpr double kSlack = 1.005;

	std::optional<ShutterCode> best;
	double bestBanding = 1.0;
	const int most = static_cast<int>(std::min(wanted / period * kSlack, 1e6));

	for (int periods = most; periods >= std::max(1, (most + 1) / 2) && bestBanding > kInvisible; periods--) {
		const ShutterCode code = std::min(laws.shutterCode(periods * period, Rounding::Nearest), longest);
		const double left = banding(laws.exposure(code), period);
		if (left < bestBanding) {
			best = code;
			bestBanding = left;
		}
	}

	return best;
}

} /* namespace */

void ExposureSplit::readTuning(const yaml::Node &agc)
{
	maxGain_ = agc["max_gain"].number(1.0, 1000.0, maxGain_);

	const yaml::Node modes = agc["exposure_modes"];
	profiles_[controls::ExposureNormal] = readProfile(modes["normal"], { { { 66667us, 4.0 } } });
	profiles_[controls::ExposureShort] =
		readProfile(modes["short"], { { { 2500us, 2.0 }, { 5ms, 4.0 }, { 10ms, 8.0 } } });
	profiles_[controls::ExposureLong] = readProfile(modes["long"], { {}, 250ms });
	if (modes["custom"])
		profiles_[controls::ExposureCustom] = readProfile(modes["custom"], {});
}

Target ExposureSplit::split(double exposure, const Laws &laws, const ExposureControls &controls,
			    std::optional<Duration> flickerPeriod) const
{
	const bool night = controls.range.hdrMode == libcamera::controls::HdrModeNight &&
			   controls.exposureMode == libcamera::controls::ExposureNormal;
	const Profile &profile = profiles_.at(night ? libcamera::controls::ExposureLong : controls.exposureMode);

	/* A manual shutter may use all of the limits. AE uses them only if the application set them. */
	Range<FrameCode> frames{ controls.frames.min, controls.frames.max };
	if (!controls.shutter.manual && !controls.frames.limited)
		frames.max = std::max(frames.min, laws.frameCode(profile.maxFrame, Rounding::Down));
	else if (!controls.shutter.manual && !profile.stages.empty())
		frames.max = std::clamp(laws.frameCode(slowestFrame(profile), Rounding::Up), frames.min, frames.max);
	const ShutterCode longest = laws.longestShutter(frames.max);

	Range<GainCode> gains{ laws.gainRange().min, laws.gainCode(maxGain_, Rounding::Down) };
	if (controls.gain.manual)
		gains = { controls.gain.code, controls.gain.code };

	const auto gainFor = [&](Duration time, Rounding rounding) {
		return std::clamp(laws.gainCode(exposure / toSeconds(time), rounding), gains.min, gains.max);
	};

	Settings settings;
	if (controls.shutter.manual) {
		settings.shutter = std::min(controls.shutter.code, longest);
	} else {
		/* The chip's digital gain is no better than the ISP's, so no stage trades light for it. */
		const GainCode analogue = std::clamp(laws.maxAnalogueGain(), gains.min, gains.max);
		const Duration ideal =
			std::min(idealShutter(exposure, profile.stages, { laws.gain(gains.min), laws.gain(analogue) }),
				 laws.exposure(longest));

		/* Gain is rounded up, so that the shutter can trim the product. */
		const Duration trimmed = exposure / laws.gain(gainFor(ideal * 1.001, Rounding::Up)) * 1s;
		settings.shutter = std::min(laws.shutterCode(trimmed, Rounding::Down), longest);

		/* In bright light, or with the gain fixed low, less than one period has to do. */
		if (flickerPeriod) {
			const Duration atLeastGain = exposure / laws.gain(gains.min) * 1s;
			const Duration wanted =
				std::min({ std::max(ideal, *flickerPeriod), atLeastGain, laws.exposure(longest) });
			settings.shutter =
				flickerFree(wanted, *flickerPeriod, laws, longest).value_or(settings.shutter);
		}
	}

	settings.gain = gainFor(laws.exposure(settings.shutter), Rounding::Down);
	settings.frame = std::clamp(laws.shortestFrame(settings.shutter), frames.min, frames.max);

	/* On some chips gain needs the longest shutter. Until it is open, the shutter has to do it all. */
	const GainCode wantedGain = settings.gain;
	settings = laws.constrain(settings);
	if (settings.gain < wantedGain && !controls.shutter.manual && !controls.gain.manual && !flickerPeriod) {
		settings.shutter =
			std::min(laws.shutterCode(exposure / laws.gain(settings.gain) * 1s, Rounding::Down), longest);
		settings.gain = gainFor(laws.exposure(settings.shutter), Rounding::Down);
		settings = laws.constrain(settings);
	}

	Target target{ .settings = settings, .lowest = settings, .highest = settings };
	if (!controls.shutter.manual) {
		target.lowest.shutter = laws.shutterRange().min;
		target.highest.shutter = laws.shutterRange().max;
		/* The chip's own ties between the codes may put the frame just outside the limits. */
		target.lowest.frame = std::min(frames.min, settings.frame);
		target.highest.frame = std::max(frames.max, settings.frame);
	}
	if (!controls.gain.manual) {
		target.lowest.gain = laws.gainRange().min;
		target.highest.gain = laws.gainRange().max;
	}

	return target;
}

} /* namespace parcam::ipa */
