/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam run: a libcamera program, with parcam loaded */

#include <filesystem>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "parcam/base/paths.h"

#include "ipa/controller.h"
#include "pipeline/environment.h"

#include "commands.h"
#include "console.h"

namespace parcam::command {

namespace {

struct RunOptions {
	BoardChoice board;
	std::vector<std::string> program;
	bool keepRunning = false;
};

void prepend(const char *variable, const std::string &entry)
{
	const char *old = getenv(variable);
	setenv(variable, (old && *old ? entry + ':' + old : entry).c_str(), 1);
}

/* The program would only say that it has no cameras. */
Status checkFiles(const BoardChoice &choice)
{
	const Result<board::Board> board = choice.load();
	PARCAM_TRY(board);

	for (const board::Camera &camera : *board)
		PARCAM_TRY(ipa::Controller::create(camera.tuningFile, camera.sensor->properties().name));
	return {};
}

void setEnvironment(const BoardChoice &choice)
{
	if (choice.simulated) {
		unsetenv(board::kBoardVariable);
		setenv(board::kSimVariable, "1", 1);
	} else if (choice.given()) {
		setenv(board::kBoardVariable, std::filesystem::absolute(choice.file).c_str(), 1);
	}

	/*
	 * A bundled libcamera lies beside libparcam, and LD_PRELOAD cannot hold a path with a
	 * space in it. Otherwise the program's search for its libraries is left alone.
	 */
	const std::string libraries = paths::libraryFolder();
	if (!paths::libcameraProgramFolders().empty() || libraries.find(' ') != std::string::npos) {
		prepend("LD_LIBRARY_PATH", libraries);
		prepend("LD_PRELOAD", "libparcam.so.0");
	} else {
		prepend("LD_PRELOAD", libraries + "/libparcam.so.0");
	}

	/* libparcam would set these itself, but perhaps when the program already has threads. */
	prepend("LIBCAMERA_IPA_MODULE_PATH", paths::ipaFolder());
	prepend("LIBCAMERA_IPA_PROXY_PATH", paths::ipaWorkerFolder());

	for (const std::string &folder : paths::libcameraProgramFolders())
		prepend("PATH", folder);
	for (const std::string &folder : paths::libcameraPluginFolders())
		prepend("GST_PLUGIN_PATH", folder);
}

Status run(RunOptions &options)
{
	if (options.program.empty())
		return error(EINVAL, "run needs a program after --, as in: parcam run --sim -- cam --list");

	PARCAM_TRY(checkFiles(options.board));
	setEnvironment(options.board);
	if (options.keepRunning)
		unsetenv(pipeline::kInterruptVariable);
	else
		setenv(pipeline::kInterruptVariable, "1", 1);

	std::vector<char *> arguments;
	for (std::string &argument : options.program)
		arguments.push_back(argument.data());
	arguments.push_back(nullptr);

	execvp(arguments[0], arguments.data());

	/* The statuses that a shell gives. */
	const int code = errno;
	note("parcam: cannot run {}: {}; install it, or give its path\n", arguments[0], strerror(code));
	exit(code == ENOENT ? 127 : 126);
}

} /* namespace */

void addRun(CLI::App &app, Action &action, std::vector<std::string> program)
{
	const auto options = std::make_shared<RunOptions>(BoardChoice(), std::move(program));
	CLI::App *command =
		app.add_subcommand("run",
				   "Run a libcamera program with parcam's cameras: run [OPTIONS] -- PROGRAM ...");

	options->board.addTo(*command);
	command->add_flag("--keep-running", options->keepRunning,
			  "Do not interrupt a program that goes on waiting for a failed camera");
	command->footer("The program and its arguments follow --. The exit status is the program's.\n"
			"cam, qcam, lc-compliance and GStreamer's libcamerasrc are found. Examples:\n"
			"  parcam run --sim -- cam -c sim/imx322 --capture=20 --file=picture.ppm\n"
			"  parcam run --board board.yaml -- qcam\n"
			"  parcam run --sim -- gst-launch-1.0 libcamerasrc ! videoconvert ! autovideosink");
	command->callback([&action, options] { action = [options] { return run(*options); }; });
}

} /* namespace parcam::command */
