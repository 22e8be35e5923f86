/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam doctor: checks a camera from its device nodes to its pixels */

#include "doctor.h"

#include <algorithm>
#include <stdio.h>

#include "parcam/base/text.h"
#include "parcam/capture/deframer.h"

#include "doctor_bench.h"
#include "doctor_pixels.h"

namespace parcam::command {

namespace {

using sensor::Rounding;
using sensor::Settings;

constexpr unsigned int kFramesForRate = 10;
/* More than any sensor's latency, with its invalid frames and corrections. */
constexpr unsigned int kFramesForStep = 12;
/* Steps of three cannot all miss the middle half of the range, where the top two lines differ. */
constexpr double kExposureStep = 3.0;

/* As parts of full scale. */
constexpr double kGoodLevel = 0.3;
constexpr double kSaturatedLevel = 0.8;
constexpr double kLeastResponse = 0.03;

/* Beyond any crystal's error. */
constexpr double kRateTolerance = 0.04;

Duration median(std::vector<Duration> values)
{
	std::ranges::sort(values);
	return values[values.size() / 2];
}

class Examination
{
public:
	Examination(const board::Camera &camera, const sensor::Mode &mode, bool red)
		: camera_(camera), mode_(mode), laws_(*mode.laws), red_(red), deframer_(mode.raster),
		  lines_(mode.raster)
	{
	}

	unsigned int run();

private:
	bool report(std::string_view subject, const Result<std::string> &outcome);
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
	const bool red_;
	unsigned int failures_ = 0;

	capture::Deframer deframer_;
	DataLines lines_;

	unsigned int frames_ = 0;
	unsigned int filledFrames_ = 0;
	unsigned int wholeFrames_ = 0;
	std::string damage_;
	std::optional<FrameStart> lastStart_;
	std::vector<Duration> periods_;
	/* Of a frame at each step of the sweep. */
	std::optional<SiteLevels> latest_;
	std::vector<SiteLevels> levels_;
};

bool Examination::report(std::string_view subject, const Result<std::string> &outcome)
{
	fmt::print("  {:<4}  {:<13} {}\n", outcome ? "ok" : "FAIL", subject,
		   outcome ? *outcome : outcome.error().message);
	fflush(stdout);

	failures_ += !outcome;
	return !!outcome;
}

unsigned int Examination::run()
{
	for (const board::Finding &finding : camera_.hardware->survey())
		report(finding.subject, finding.outcome);

	if (!failures_) {
		Bench bench(camera_, mode_);
		if (report("format", checkFormat(bench)) && report("sensor", checkAnswer(bench)))
			stream(bench);
	}

	camera_.hardware->close();
	return failures_;
}

Result<std::string> Examination::checkFormat(Bench &bench) const
{
	PARCAM_TRY(bench.startReceiver());
	return fmt::format("the receiver takes {}x{} samples of {} bits", mode_.raster.size.width,
			   mode_.raster.size.height, mode_.raster.bitDepth);
}

Result<std::string> Examination::checkAnswer(Bench &bench) const
{
	PARCAM_TRY(bench.powerUp());

	if (!camera_.sensor->createPort(camera_.hardware->wiring()))
		return "has nothing to read, so only its frames can tell";

	const std::string identity = bench.driver().identity();
	return identity.empty() ? "answers" : "answers; " + identity;
}

/* Returns whether the frame was taken with the settings. */
Result<bool> Examination::takeFrame(Bench &bench, const Settings &settings)
{
	const Result<Bench::Arrival> arrival = bench.next(settings);
	PARCAM_TRY(arrival);
	frames_++;

	const std::optional<FrameStart> previous = std::exchange(lastStart_, arrival->start);
	if (previous && lastStart_)
		periods_.push_back((lastStart_->time - previous->time) / (lastStart_->sequence - previous->sequence));

	Result<capture::Frame> frame =
		error(EIO, "the receiver flags them as bad; check its clock edge and sync polarities in the overlay");
	if (arrival->buffer) {
		filledFrames_++;
		lines_.add(*arrival->buffer);
		frame = deframer_.deframe(*arrival->buffer);
	}

	if (!frame) {
		damage_ = frame.error().message;
	} else if (frame->damagedRows) {
		damage_ = "lines arrive damaged; check the data lines and the clock edge";
	} else {
		wholeFrames_++;
		latest_ = SiteLevels::measure(frame->rows, mode_.format);
	}

	const Result<std::optional<sensor::FrameState>> state =
		bench.driver().frameEnded(arrival->sequence, frame ? frame->header : std::span<const uint8_t>());
	PARCAM_TRY(state);
	return frame && *state && (*state)->nominal == settings;
}

Result<std::string> Examination::checkRate(const Settings &settings) const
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
Status Examination::sweep(Bench &bench)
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

		if (latest_)
			levels_.push_back(*latest_);
		if (light >= most || (levels_.size() > 1 && latest_->mean() > kSaturatedLevel))
			return {};
	}
}

Result<std::string> Examination::checkFraming() const
{
	/* A first frame may be partial, and a busy machine loses some. */
	if (wholeFrames_ * 2 < frames_ || (filledFrames_ - wholeFrames_) * 10 > filledFrames_)
		return error(EIO, "only {} of {} are whole: {}", wholeFrames_, frames_, damage_);
	return fmt::format("{} of {} are whole", wholeFrames_, frames_);
}

Result<std::string> Examination::checkResponse() const
{
	if (laws_.shutterRange().min == laws_.shutterRange().max)
		return "is the sensor's own business";

	const double darkest = levels_.front().mean();
	const double brightest = levels_.back().mean();
	if (brightest - darkest < kLeastResponse)
		return error(EIO,
			     "the picture stays at {:.0f}% from the shortest to the longest; uncover the lens, and if "
			     "that does not help, check the control lines",
			     100.0 * brightest);
	return fmt::format("takes the picture from {:.0f}% to {:.0f}% of full scale", 100.0 * darkest,
			   100.0 * brightest);
}

void Examination::stream(Bench &bench)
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

	const bool whole = report("frames", status ? checkFraming() : status.error());
	const bool wired = filledFrames_ && report("data lines", lines_.verdict());
	if (!whole || !report("exposure", checkResponse()) || !wired || mode_.format.cfa == Cfa::Mono)
		return;

	const SiteLevels best = std::ranges::min(levels_, {}, [](const SiteLevels &levels) {
		return std::abs(levels.mean() - kGoodLevel);
	});
	report("bayer order", checkBayerOrder(best, mode_.format.cfa, red_));
}

} /* namespace */

Result<unsigned int> examine(const board::Camera &camera, const DoctorOptions &options)
{
	std::vector<std::string_view> names;
	for (const sensor::Mode &mode : camera.sensor->modes())
		names.push_back(mode.name);

	const auto name = options.mode.empty() ? names.begin() : std::ranges::find(names, lowercase(options.mode));
	if (name == names.end())
		return error(EINVAL, "{} has no mode '{}'; expected {}", camera.id, options.mode, alternatives(names));

	fmt::print("{}: {}, mode {}\n", camera.id, camera.sensor->properties().title, *name);
	return Examination(camera, camera.sensor->modes()[name - names.begin()], options.red).run();
}

} /* namespace parcam::command */
