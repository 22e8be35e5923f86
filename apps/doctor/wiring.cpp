/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Whether a sensor answers, sends frames on all its lines and obeys its controls */

#include "wiring.h"

#include <algorithm>

#include "bench.h"
#include "pixels.h"

namespace parcam::doctor {

namespace {

using sensor::Rounding;
using sensor::Settings;

constexpr unsigned int kFramesForRate = 10;
/* More than any sensor's latency, with its invalid frames and corrections. */
constexpr unsigned int kFramesForStep = 12;
/* Steps of three cannot all miss the middle half of the range, where the top two lines differ. */
constexpr double kExposureStep = 3.0;

/* As parts of full scale. */
constexpr double kSaturatedLevel = 0.8;
constexpr double kLeastResponse = 0.03;

/* Beyond any crystal's error. */
constexpr double kRateTolerance = 0.04;

Duration median(std::vector<Duration> values)
{
	std::ranges::sort(values);
	return values[values.size() / 2];
}

class WiringCheck
{
public:
	WiringCheck(const board::Camera &camera, const sensor::Mode &mode, Evidence &evidence)
		: camera_(camera), mode_(mode), laws_(*mode.laws), evidence_(evidence), lines_(mode.raster)
	{
	}

	WiringReport run(const FindingListener &early);

private:
	bool report(std::string subject, const Result<std::string> &outcome);
	void stream(Bench &bench);

	Result<std::string> checkFormat(Bench &bench) const;
	Result<std::string> checkAnswer(Bench &bench) const;
	Result<std::string> checkRate(const Settings &settings) const;
	Result<std::string> checkFraming() const;
	Result<std::string> checkResponse() const;

	Result<bool> takeFrame(Bench &bench, const Settings &settings);
	Status sweep(Bench &bench);

	const board::Camera &camera_;
	const sensor::Mode &mode_;
	const sensor::Laws &laws_;
	Evidence &evidence_;
	WiringReport report_;

	DataLines lines_;

	unsigned int frames_ = 0;
	unsigned int filledFrames_ = 0;
	unsigned int wholeFrames_ = 0;
	std::string damage_;
	std::optional<FrameStart> lastStart_;
	std::vector<Duration> periods_;
	/* The mean of the last whole frame, and of one at each step of the sweep. */
	std::optional<double> latest_;
	std::vector<double> levels_;
};

bool WiringCheck::report(std::string subject, const Result<std::string> &outcome)
{
	report_.findings.push_back({ std::move(subject), outcome });
	return !!outcome;
}

WiringReport WiringCheck::run(const FindingListener &early)
{
	Bench bench(camera_, mode_);
	const bool answers = report("format", checkFormat(bench)) && report("sensor", checkAnswer(bench));
	std::ranges::for_each(report_.findings, early);
	if (answers)
		stream(bench);

	report_.framesCame = filledFrames_;
	return report_;
}

Result<std::string> WiringCheck::checkFormat(Bench &bench) const
{
	PARCAM_TRY(bench.startReceiver());
	const Raster raster = camera_.hardware->receiver().storage().stored(mode_.raster);
	return fmt::format("the receiver takes {}x{} samples of {} bits", raster.size.width, raster.size.height,
			   raster.bitDepth);
}

Result<std::string> WiringCheck::checkAnswer(Bench &bench) const
{
	PARCAM_TRY(bench.powerUp());

	if (!camera_.sensor->createPort(camera_.hardware->wiring()))
		return "has nothing to read, so only its frames can tell";

	const std::string identity = bench.driver().identity();
	return identity.empty() ? "answers" : "answers; " + identity;
}

/* Returns whether the frame was taken with the settings. */
Result<bool> WiringCheck::takeFrame(Bench &bench, const Settings &settings)
{
	const Result<Bench::Take> taken = bench.take(settings);
	PARCAM_TRY(taken);
	evidence_.noteFrame(*taken);
	frames_++;

	const std::optional<FrameStart> previous = std::exchange(lastStart_, taken->start);
	if (previous && lastStart_)
		periods_.push_back((lastStart_->time - previous->time) / (lastStart_->sequence - previous->sequence));

	const Result<capture::Frame> &frame = taken->frame;
	if (taken->buffer) {
		const bool damaged = !frame || frame->damagedRows;
		const bool firstOfItsKind = damaged ? filledFrames_ == wholeFrames_ : !wholeFrames_;
		if (firstOfItsKind)
			evidence_.keep(damaged ? "damaged" : "first", mode_, *taken->buffer, settings);

		filledFrames_++;
		lines_.add(*taken->buffer);
	}

	if (!frame) {
		damage_ = frame.error().message;
	} else if (frame->damagedRows) {
		damage_ = "lines arrive damaged; check the data lines and the clock edge";
	} else {
		wholeFrames_++;
		latest_ = SiteLevels::measure(frame->rows, mode_.format).mean();
	}

	return frame && taken->arrived;
}

Result<std::string> WiringCheck::checkRate(const Settings &settings) const
{
	if (periods_.empty())
		return error(EIO, "no two frames had a start; check the frame sync line");

	const double measured = 1s / median(periods_);
	const double expected = 1s / laws_.frameDuration(settings.frame);
	if (std::abs(measured / expected - 1.0) > kRateTolerance)
		return error(EIO, "{:.2f} fps, not the expected {:.2f} fps. {}", measured, expected,
			     camera_.sensor->properties().rateHint);

	return fmt::format("{:.2f} fps, expected {:.2f}; frame starts are known to {:.0f} us", measured, expected,
			   toMicroseconds(lastStart_.value_or(FrameStart()).uncertainty));
}

/* From the darkest settings up, until the picture saturates. The frame's length stays. */
Status WiringCheck::sweep(Bench &bench)
{
	Settings settings = bench.darkest();
	const Duration longest = laws_.exposure(laws_.longestShutter(settings.frame));
	const Duration most = longest * laws_.gain(laws_.gainRange().max);
	const double leastGain = laws_.gain(settings.gain);

	for (Duration light = laws_.exposure(settings.shutter) * leastGain;; light *= kExposureStep) {
		settings.shutter = laws_.shutterCode(std::min(light / leastGain, longest), Rounding::Nearest);
		settings.gain = laws_.gainCode(light / longest, Rounding::Nearest);
		settings = laws_.constrain(settings);

		for (unsigned int count = 0; count < kFramesForStep; count++) {
			const Result<bool> arrived = takeFrame(bench, settings);
			PARCAM_TRY(arrived);
			if (*arrived)
				break;
		}

		if (latest_) {
			levels_.push_back(*latest_);
			const double signal = *latest_ - levels_.front();
			if (signal > kLeastResponse && signal < 2 * kWorkingLevel)
				report_.goodLight = light * kWorkingLevel / signal;
		}
		if (light >= most || (levels_.size() > 1 && *latest_ > kSaturatedLevel))
			return {};
	}
}

Result<std::string> WiringCheck::checkFraming() const
{
	/* A first frame may be partial, and a busy machine loses some. */
	if (wholeFrames_ * 2 < frames_ || (filledFrames_ - wholeFrames_) * 10 > filledFrames_)
		return error(EIO, "only {} of {} are whole: {}", wholeFrames_, frames_, damage_);
	return fmt::format("{} of {} are whole", wholeFrames_, frames_);
}

Result<std::string> WiringCheck::checkResponse() const
{
	if (laws_.shutterRange().min == laws_.shutterRange().max)
		return "is the sensor's own business";

	const double darkest = levels_.front();
	const double brightest = levels_.back();
	if (brightest - darkest < kLeastResponse)
		return error(EIO,
			     "the picture stays at {:.0f}% from the shortest to the longest; uncover the lens, and if "
			     "that does not help, check the control lines",
			     100.0 * brightest);
	return fmt::format("takes the picture from {:.0f}% to {:.0f}% of full scale", 100.0 * darkest,
			   100.0 * brightest);
}

void WiringCheck::stream(Bench &bench)
{
	const Settings darkest = bench.darkest();

	Status status = bench.startSensor(darkest);
	for (unsigned int count = 0; status && count < kFramesForRate; count++) {
		if (const Result<bool> taken = takeFrame(bench, darkest); !taken)
			status = taken.error();
	}

	if (status) {
		report("frame rate", checkRate(darkest));
		status = sweep(bench);
	}

	std::ranges::move(camera_.hardware->diagnose(), std::back_inserter(report_.findings));
	const bool whole = report("frames", status ? checkFraming() : status.error());
	if (filledFrames_)
		report("data lines", lines_.verdict());
	if (whole)
		report("exposure", checkResponse());
}

} /* namespace */

bool WiringReport::sound() const
{
	return std::ranges::all_of(findings, [](const board::Finding &finding) { return !!finding.outcome; });
}

WiringReport checkWiring(const board::Camera &camera, const sensor::Mode &mode, Evidence &evidence,
			 const FindingListener &early)
{
	evidence.note("wiring");
	return WiringCheck(camera, mode, evidence).run(early);
}

} /* namespace parcam::doctor */
