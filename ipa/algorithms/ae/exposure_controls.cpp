/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The exposure controls: what is on offer, what a request changes, and what is reported */

#include "ipa/algorithms/ae/exposure_controls.h"

namespace parcam::ipa {

namespace {

using namespace sensor;

int64_t microseconds(Duration duration)
{
	return std::llround(toMicroseconds(duration));
}

int32_t exposureMicroseconds(Duration duration)
{
	return static_cast<int32_t>(std::clamp<int64_t>(microseconds(duration), 1, INT32_MAX));
}

/* ExposureTimeMode and AnalogueGainMode have the same two values. Either overrides AeEnable. */
std::optional<bool> asksForManual(const ControlList &list, const libcamera::Control<int32_t> &control)
{
	static_assert(int32_t{ controls::ExposureTimeModeAuto } == controls::AnalogueGainModeAuto &&
		      int32_t{ controls::ExposureTimeModeManual } == controls::AnalogueGainModeManual);

	const std::optional<int32_t> mode = list.get(control);
	if (mode == controls::ExposureTimeModeAuto || mode == controls::ExposureTimeModeManual)
		return mode == controls::ExposureTimeModeManual;
	if (const std::optional<bool> enabled = list.get(controls::AeEnable))
		return !*enabled;
	return std::nullopt;
}

void takeFrameLimits(ExposureControls &exposure, const ControlList &list)
{
	const auto limits = list.get(controls::FrameDurationLimits);
	if (!limits)
		return;

	const auto time = [&](size_t i) { return static_cast<double>(std::max<int64_t>((*limits)[i], 0)) * 1us; };
	exposure.frames.limited = (*limits)[0] || (*limits)[1];
	exposure.frames.askedMin = time(0);
	exposure.frames.askedMax = time(1);
}

/* A value sent in auto mode is dropped. Returns whether a control has turned manual with a value of its own. */
bool takeShutterAndGain(Context &context, const ControlList &list, const std::function<Settings()> &chosen)
{
	const Laws &laws = context.configuration.laws();
	ExposureControls &exposure = context.active.controls.exposure;
	bool given = false;

	const bool hadShutter = exposure.shutter.manual;
	exposure.shutter.manual = asksForManual(list, controls::ExposureTimeMode).value_or(hadShutter);
	if (exposure.shutter.manual) {
		const std::optional<int32_t> time = list.get(controls::ExposureTime);
		if (time)
			exposure.shutter.asked = std::max(*time, 1) * 1us;
		else if (!hadShutter)
			exposure.shutter.asked = laws.exposure(chosen().shutter);
		given |= time && !hadShutter;
	}

	const bool hadGain = exposure.gain.manual;
	exposure.gain.manual = asksForManual(list, controls::AnalogueGainMode).value_or(hadGain);
	if (exposure.gain.manual) {
		if (!hadGain)
			exposure.gain.asked = static_cast<float>(laws.gain(chosen().gain));
		takeControl(context, list, controls::AnalogueGain, exposure.gain.asked);
		given |= list.get(controls::AnalogueGain) && !hadGain;
	}

	return given;
}

} /* namespace */

bool hasExposureControl(const Configuration &configuration)
{
	const auto [min, max] = configuration.laws().shutterRange();
	return min != max || configuration.mode.recorded;
}

void offerExposureControls(Context &context, const Settings &defaults, double maxDigitalGain)
{
	const Laws &laws = context.configuration.laws();
	libcamera::ControlInfoMap::Map &offered = context.controls;

	const std::array frames{ microseconds(laws.frameDuration(laws.frameRange().min)),
				 microseconds(laws.frameDuration(laws.frameRange().max)) };
	offered[&controls::FrameDurationLimits] =
		ControlInfo(frames[0], frames[1], libcamera::Span<const int64_t, 2>(frames));
	offered[&controls::DigitalGain] = ControlInfo(1.0F, static_cast<float>(maxDigitalGain), 1.0F);

	if (!hasExposureControl(context.configuration))
		return;

	const auto time = [&](ShutterCode code) { return exposureMicroseconds(laws.exposure(code)); };
	const auto gain = [&](GainCode code) { return static_cast<float>(laws.gain(code)); };

	offered[&controls::AeEnable] = ControlInfo(false, true, true);
	offered[&controls::ExposureTimeMode] =
		ControlInfo(controls::ExposureTimeModeValues, int32_t{ controls::ExposureTimeModeAuto });
	offered[&controls::AnalogueGainMode] =
		ControlInfo(controls::AnalogueGainModeValues, int32_t{ controls::AnalogueGainModeAuto });
	offered[&controls::ExposureTime] =
		ControlInfo(time(laws.shutterRange().min), time(laws.shutterRange().max), time(defaults.shutter));
	offered[&controls::AnalogueGain] =
		ControlInfo(gain(laws.gainRange().min), gain(laws.gainRange().max), gain(defaults.gain));
	offered[&controls::ExposureValue] = ControlInfo(-8.0F, 8.0F, 0.0F);
}

void takeExposureControls(Context &context, const ControlList &list,
			  const std::function<AeChoice(const ExposureControls &)> &choice)
{
	ExposureControls &exposure = context.active.controls.exposure;
	const ExposureControls before = exposure;

	takeFrameLimits(exposure, list);
	takeControl(context, list, controls::ExposureValue, exposure.exposureValue);
	takeControl(context, list, controls::AeMeteringMode, exposure.meteringMode);
	takeControl(context, list, controls::AeConstraintMode, exposure.constraintMode);
	takeControl(context, list, controls::AeExposureMode, exposure.exposureMode);

	const bool given = hasExposureControl(context.configuration) &&
			   takeShutterAndGain(context, list, [&] { return choice(before).settings; });
	fitExposureControls(exposure, context.configuration.laws());

	/* libcamera advises sending the reported values back after a lock, so those must change nothing. */
	const bool moved = exposure.shutter.code != before.shutter.code || exposure.gain.code != before.gain.code;
	const bool holdEnds = exposure.automatic() || (moved && list.get(controls::AnalogueGain));
	const bool locks = before.automatic() && !exposure.automatic() && !given;

	DigitalGainControl &digital = exposure.digital;
	const std::optional<float> asked = list.get(controls::DigitalGain);

	const bool echoed = digital.mode == DigitalGainControl::Held && !holdEnds && asked == digital.value;

	if (asksForManual(list, controls::AnalogueGainMode) == false) {
		digital = {};
	} else if (asked && !std::isnan(*asked) && !echoed) {
		digital.mode = DigitalGainControl::Manual;
		takeControl(context, list, controls::DigitalGain, digital.value);
	} else if (digital.mode == DigitalGainControl::Automatic && locks) {
		digital = { DigitalGainControl::Held, static_cast<float>(choice(before).digitalGain) };
	} else if (digital.mode == DigitalGainControl::Held && holdEnds) {
		digital = {};
	}
}

void fitExposureControls(ExposureControls &exposure, const Laws &laws)
{
	exposure.shutter.code = laws.shutterCode(exposure.shutter.asked, Rounding::Nearest);
	exposure.gain.code = laws.gainCode(exposure.gain.asked, Rounding::Nearest);

	FrameLimits &frames = exposure.frames;
	frames.min = frames.limited ? laws.frameCode(frames.askedMin, Rounding::Nearest) : laws.frameRange().min;
	frames.max = frames.limited ? laws.frameCode(frames.askedMax, Rounding::Nearest) : laws.frameRange().max;
	frames.max = std::max(frames.min, frames.max);
}

void reportExposure(const Context &context, const FrameContext &frame, ControlList &metadata)
{
	const ExposureControls &exposure = frame.controls.exposure;
	const auto duration = [&](FrameCode code) {
		return microseconds(context.configuration.laws().frameDuration(code));
	};

	metadata.set(controls::ExposureTime, exposureMicroseconds(frame.exposure));
	metadata.set(controls::AnalogueGain, static_cast<float>(frame.sensorGain));
	metadata.set(controls::DigitalGain, static_cast<float>(frame.digitalGain));
	metadata.set(controls::FrameDuration, duration(frame.info.settings.frame));
	metadata.set(controls::FrameDurationLimits, { duration(exposure.frames.min), duration(exposure.frames.max) });

	if (!hasExposureControl(context.configuration))
		return;

	const int32_t state = context.active.exposureSettled ? controls::AeStateConverged : controls::AeStateSearching;
	metadata.set(controls::AeState, exposure.automatic() ? state : controls::AeStateIdle);
	metadata.set(controls::ExposureTimeMode,
		     exposure.shutter.manual ? controls::ExposureTimeModeManual : controls::ExposureTimeModeAuto);
	metadata.set(controls::AnalogueGainMode,
		     exposure.gain.manual ? controls::AnalogueGainModeManual : controls::AnalogueGainModeAuto);
	metadata.set(controls::ExposureValue, exposure.exposureValue);
	metadata.set(controls::AeMeteringMode, exposure.meteringMode);
	metadata.set(controls::AeConstraintMode, exposure.constraintMode);
	metadata.set(controls::AeExposureMode, exposure.exposureMode);
}

} /* namespace parcam::ipa */
