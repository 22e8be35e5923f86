/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The delays and the gain law, which every sensor has, measured on an ordinary scene */

#include "response.h"

#include <algorithm>

#include "apps/live/response.h"

namespace parcam::doctor {

namespace {

using sensor::Measured;

/* Settings, and pixels that have middle tones with them. */
struct Subject {
	sensor::Settings settings;
	live::Gauge gauge;
};

/*
 * A scene's highlights bend and clip, and its shadows drown. The pixels between
 * them serve as a grey card. One frame chooses them, so its noise biases no other.
 */
Result<Subject> chooseSubject(LiveInstruments &instruments, live::RawCapturer &capturer)
{
	/* Above black, as parts of full scale. Twice the top is still short of any chip's bend. */
	constexpr sensor::Range<double> kTones{ 0.07, 0.28 };
	constexpr size_t kMostPixels = 30'000;
	constexpr size_t kLeastPixels = 300;

	const Result<sensor::Settings> settings = instruments.workingSettings(capturer.mode());
	PARCAM_TRY(settings);

	const RawFormat format = capturer.mode().format;
	std::vector<size_t> pixels;
	double black = 0.0;
	double signal = 0.0;

	const auto at = [format](const live::LiveFrame &frame, size_t pixel) {
		return sampleAt(frame.rows, format, pixel % format.size.width, pixel / format.size.width) /
		       static_cast<double>(format.maxValue());
	};

	/* A chip that lags may show the exposure that it woke with until the last of these. */
	const std::vector frames(sensor::Delays::kMost, *settings);
	PARCAM_TRY(capturer.take(frames, [&](size_t index, const live::LiveFrame &frame) {
		if (index + 1 < frames.size())
			return;

		black = frame.black() / format.maxValue();
		for (size_t pixel = 0; pixel < format.size.area(); pixel += format.size.area() / kMostPixels | 1) {
			if (const double tone = at(frame, pixel) - black; tone >= kTones.min && tone <= kTones.max) {
				pixels.push_back(pixel);
				signal += tone;
			}
		}
	}));

	if (pixels.size() < kLeastPixels)
		return error(EIO, "the scene has too few middle tones; add light, or point the camera elsewhere");

	const auto count = static_cast<double>(pixels.size());
	const auto level = [pixels, count, at](const live::LiveFrame &frame) {
		double sum = 0.0;
		for (size_t pixel : pixels)
			sum += at(frame, pixel);
		return sum / count;
	};
	return Subject{ *settings, { level, black + 2 * signal / count } };
}

Status checkDelay(LiveInstruments &instruments, live::RawCapturer &capturer, const Subject &subject,
		  live::Control control)
{
	const auto measure = [&] { return live::measureLag(capturer, subject.settings, control, subject.gauge); };

	const Result<std::optional<int>> lag = measure();
	PARCAM_TRY(lag);

	/* A changing scene may mimic a lag, but not the same one twice. */
	const Result<std::optional<int>> again = lag->value_or(0) ? measure() : lag;
	PARCAM_TRY(again);
	if (!*lag || *again != *lag)
		return error(EIO, "the picture follows at no one delay; use a still scene in steady light");

	const sensor::Properties &properties = instruments.sensor().properties();
	const auto [key, frames] = control == live::Control::Gain ? properties.gainDelay : properties.shutterDelay;
	const int assumed = static_cast<int>(frames);

	if (!key.empty())
		instruments.found(Measured::exactly(std::string(key), assumed, assumed + **lag));
	else if (**lag)
		instruments.refute(fmt::format("the pixels are {:+} frames from their metadata, and no option covers "
					       "that in the way that the sensor is driven now",
					       **lag));
	else
		instruments.remark("pixels and metadata agree");
	return {};
}

Status checkGainLaw(LiveInstruments &instruments, live::RawCapturer &capturer, const Subject &subject)
{
	/* Parts of the span in decibels, out of order, so that light which drifts does not pass for a slope. */
	constexpr std::array kSteps{ 0.0, 1.0, 0.5, 0.17, 0.83, 0.33, 0.67, 0.0 };
	constexpr double kSpan = 8.0;
	/* It leaves 1% at either end of that span. */
	constexpr double kTolerance = 0.01;
	constexpr double kWorstError = 0.04;

	const sensor::Laws &laws = capturer.laws();
	const double least = laws.gain(laws.gainRange().min);
	const double span = std::min(kSpan, laws.gain(laws.gainRange().max) / least);

	/* In dim light the least gain leaves a few codes of signal, whose rounding would pass for a slope. */
	const double first = std::max(
		least, std::min(laws.gain(subject.settings.gain) / 2, laws.gain(laws.maxAnalogueGain()) / span));

	std::vector<sensor::GainCode> codes;
	for (double step : kSteps)
		codes.push_back(laws.gainCode(first * std::pow(span, step), sensor::Rounding::Nearest));

	const Result<live::GainCurve> curve = live::measureGains(capturer, subject.settings, codes, subject.gauge);
	PARCAM_TRY(curve);
	if (curve->points.size() <= kSteps.size() / 2)
		return error(EIO, "the scene is too bright for the higher gains; dim the light");

	const auto [low, high] = std::ranges::minmax(curve->points, {}, &live::GainPoint::described);
	const double doubt = 2 * curve->worstDecibels / gainToDecibels(high.described / low.described);
	if (!(doubt < kWorstError))
		return error(EIO,
			     "the gains lie up to {:.2f} dB from any scale of their law; if the scene is still and its "
			     "light steady, parcam tune measure --gains shows each",
			     curve->worstDecibels);

	const double assumed = instruments.sensor().properties().gainScale;
	instruments.found(
		Measured::roughly("gain_scale", assumed, { assumed * curve->slope, assumed * doubt }, kTolerance, 3));
	return {};
}

} /* namespace */

void checkResponse(LiveInstruments &instruments, live::RawCapturer &capturer)
{
	const auto [shortest, longest] = capturer.laws().shutterRange();
	const auto [least, most] = capturer.laws().gainRange();
	if (shortest == longest)
		return;

	const Result<Subject> subject = chooseSubject(instruments, capturer);
	bool labelled = true;

	const auto checkDelayOf = [&](std::string_view name, live::Control control) {
		instruments.check(name, [&]() -> Status {
			PARCAM_TRY(subject);
			Status status = checkDelay(instruments, capturer, *subject, control);
			labelled &= !!status;
			return status;
		});
	};

	checkDelayOf("shutter delay", live::Control::Shutter);
	if (least == most)
		return;

	checkDelayOf("gain delay", live::Control::Gain);
	instruments.check("gain law", [&]() -> Status {
		PARCAM_TRY(subject);
		if (!labelled)
			return error(EIO, "it changes the settings in every frame, so it needs the delays");
		return checkGainLaw(instruments, capturer, *subject);
	});
}

} /* namespace parcam::doctor */
