/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam record: a camera's raw frames to a clip */

#include <csignal>
#include <stdlib.h>
#include <unistd.h>

#include "apps/clip/recorder.h"

#include "options.h"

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

std::atomic<bool> interrupted;

/* The first signal lets the waiting frames be written, and a second ends the program. */
void catchInterrupts()
{
	struct sigaction action{};
	action.sa_handler = [](int) { interrupted = true; };
	action.sa_flags = SA_RESETHAND | SA_RESTART;
	for (int number : { SIGINT, SIGTERM, SIGHUP })
		sigaction(number, &action, nullptr);

	/* A limit on the size of files then shows as a full disk does. */
	signal(SIGXFSZ, SIG_IGN);
}

std::string countFrames(size_t count)
{
	return fmt::format("{} frame{}", count, count == 1 ? "" : "s");
}

/* A terminal has one line that changes. A log gets a line now and then. */
void showProgress(size_t saved, std::optional<size_t> wanted)
{
	constexpr size_t kFramesPerLogLine = 100;

	const bool terminal = isatty(STDERR_FILENO);
	const std::string total = wanted ? fmt::format(" of {}", *wanted) : "; Ctrl-C stops";
	if (terminal || saved == 1 || saved % kFramesPerLogLine == 0)
		fputs(fmt::format("Recording frame {}{}{}", saved, total, terminal ? "\r" : "\n").c_str(), stderr);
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

	catchInterrupts();
	const auto [saved, dropped, status] = clip::record(cameras->front(), job, interrupted,
							   [&](size_t count) { showProgress(count, job.frames); });
	if (isatty(STDERR_FILENO))
		fputs("\033[K", stderr);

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
