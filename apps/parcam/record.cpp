/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam record: a camera's raw frames to a clip */

#include <stdlib.h>

#include "apps/clip/recorder.h"

#include "options.h"
#include "terminal.h"

namespace parcam::command {

namespace {

namespace controls = libcamera::controls;

struct RecordOptions {
	CameraChoice camera;
	std::string mode;
	clip::RecordingJob job;
	std::optional<double> exposureMicroseconds;
	std::optional<double> gain;
};

std::string countFrames(size_t count)
{
	return fmt::format("{} frame{}", count, count == 1 ? "" : "s");
}

clip::RecordingResult recordWithProgress(const board::Camera &camera, const clip::RecordingJob &job)
{
	const std::string total = job.frames ? fmt::format(" of {}", *job.frames) : "; Ctrl-C stops";
	ProgressLine line;
	return clip::record(camera, job, catchInterrupts(),
			    [&](size_t saved) { line.show(fmt::format("Recording frame {}{}", saved, total)); });
}

Status recordClip(RecordOptions &options)
{
	setenv("LIBCAMERA_LOG_LEVELS", "Parcam:WARN", 0);

	const Result<board::Board> cameras = options.camera.load(CameraChoice::Count::One);
	PARCAM_TRY(cameras);
	const Result<size_t> mode = findMode(cameras->front(), options.mode);
	PARCAM_TRY(mode);

	clip::RecordingJob &job = options.job;
	job.setup.modeIndex = *mode;
	if (options.exposureMicroseconds) {
		job.setup.controls.set(controls::ExposureTimeMode, controls::ExposureTimeModeManual);
		job.setup.controls.set(controls::ExposureTime, static_cast<int32_t>(*options.exposureMicroseconds));
	}
	if (options.gain) {
		job.setup.controls.set(controls::AnalogueGainMode, controls::AnalogueGainModeManual);
		job.setup.controls.set(controls::AnalogueGain, static_cast<float>(*options.gain));
	}

	const auto [saved, dropped, status] = recordWithProgress(cameras->front(), job);

	std::string outcome = fmt::format("Saved {} in {}", countFrames(saved), job.folder);
	if (dropped)
		outcome += fmt::format(", with {} dropped between them; a faster disk or a smaller --mode may help",
				       dropped);

	if (!status)
		return error(status.error().code, "{}. {}", status.error().message, outcome);
	if (job.frames > saved)
		return error(EINTR, "interrupted. {}", outcome);

	fmt::print("{}\n", outcome);
	return {};
}

} /* namespace */

void addRecord(CLI::App &app, Action &action)
{
	const auto options = std::make_shared<RecordOptions>();
	CLI::App *command = app.add_subcommand("record", "Save a raw clip, to replay or to compare tunings on");

	command->add_option("DIR", options->job.folder, "A new folder, for one DNG a frame")->required()->type_name("");
	options->camera.addTo(*command, "The camera, if the board has several");
	command->add_option("--frames", options->job.frames, "How many (default: until Ctrl-C)")
		->check(numberFrom(1, 1e9))
		->type_name("N");
	command->add_option("--mode", options->mode, "The sensor's mode (default: its first)")->type_name("NAME");
	command->add_option("--exposure", options->exposureMicroseconds, "In microseconds (default: automatic)")
		->check(numberFrom(1, 2e9))
		->type_name("TIME");
	command->add_option("--gain", options->gain, "The sensor's gain (default: automatic)")
		->check(numberFrom(1, 1000))
		->type_name("FACTOR");
	command->footer("A board file's 'replay: { frames: DIR }' makes a camera of the clip. Example:\n"
			"  parcam record clip --sim -c sim/lz0p3816 --frames 100");

	command->callback([&action, options] { action = [options] { return recordClip(*options); }; });
}

} /* namespace parcam::command */
