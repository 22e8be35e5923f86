/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The command lines of parcam doctor and parcam regs */

#include <algorithm>
#include <filesystem>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "parcam/base/file.h"
#include "parcam/base/paths.h"

#include "apps/doctor/board_file.h"
#include "apps/doctor/doctor.h"

#include "commands.h"
#include "regs.h"

namespace parcam::command {

namespace {

/* The file that the cameras came from. Empty for the simulated board, which has none. */
std::string boardFile(const BoardChoice &choice)
{
	if (choice.given())
		return choice.file;
	if (const char *path = secure_getenv(board::kBoardVariable); path && *path)
		return path;

	const char *simulated = secure_getenv(board::kSimVariable);
	return simulated && strcmp(simulated, "1") == 0 ? "" : paths::systemBoardFile();
}

Result<std::string> boardText(const std::string &file, const board::Board &cameras)
{
	if (!file.empty())
		return readFile(file, yaml::kMaxFileBytes);

	std::string text = "version: 1\ncameras:\n";
	for (const board::Camera &camera : cameras)
		text += fmt::format("  - id: {}\n    sensor: {}\n    simulate: {{}}\n", camera.id,
				    camera.sensor->properties().name);
	return text;
}

Status checkOutput(const BoardChoice &choice, const board::Board &cameras, const std::string &output)
{
	const std::filesystem::path folder = std::filesystem::path(output).remove_filename() / ".";
	if (access(folder.c_str(), W_OK) != 0)
		return error(errno, "{}: {}; give --write a file in a folder that you may write to", output,
			     strerror(errno));

	const Result<std::string> text = boardText(boardFile(choice), cameras);
	PARCAM_TRY(text);
	return doctor::checkReplaceable(output, *text);
}

Status writeBoard(const BoardChoice &choice, const board::Board &cameras, const doctor::MeasuredOptions &measured,
		  const std::string &output)
{
	const std::string file = boardFile(choice);
	const Result<std::string> before = boardText(file, cameras);
	PARCAM_TRY(before);

	const Result<std::string> after = doctor::withOptions(*before, file.empty() ? output : file, output, measured);
	PARCAM_TRY(after);
	PARCAM_TRY(writeFile(output, *after));

	fmt::print("Wrote {}\n", output);
	return {};
}

Status examineBoard(const CameraChoice &choice, doctor::DoctorOptions options, const std::string &output)
{
	/* The sensor starts a dozen times, and would announce itself at each. */
	setenv("LIBCAMERA_LOG_LEVELS", "Parcam:ERROR", 0);

	Result<board::Board> cameras =
		choice.loadSensors(options.mode.empty() ? CameraChoice::Count::Any : CameraChoice::Count::One);
	PARCAM_TRY(cameras);

	options.mends = !output.empty();
	if (options.mends)
		PARCAM_TRY(checkOutput(choice.board, *cameras, output));

	const doctor::Printer print = [](const std::string &line) {
		puts(line.c_str());
		fflush(stdout);
	};

	doctor::MeasuredOptions measured;
	unsigned int failures = 0;
	unsigned int untold = 0;
	bool wrong = false;

	for (board::Camera &camera : *cameras) {
		const Result<doctor::Diagnosis> diagnosis = doctor::examine(camera, options, print);
		PARCAM_TRY(diagnosis);

		failures += diagnosis->failures;
		untold += diagnosis->untold;
		wrong |= !std::ranges::all_of(diagnosis->options, &sensor::Measured::agrees);
		if (options.mends && diagnosis->failures)
			print(fmt::format("Nothing is saved for {}, because a check failed", camera.id));
		else if (!diagnosis->options.empty())
			measured[camera.id] = diagnosis->options;
	}

	if (untold)
		print(fmt::format("The frames could not answer {} of the checks, marked ?", untold));
	if (!options.evidenceFolder.empty())
		print(fmt::format("Kept the rasters and the bus traffic in {}", options.evidenceFolder));
	if (options.mends && (!failures || !measured.empty()))
		PARCAM_TRY(writeBoard(choice.board, *cameras, measured, output));

	if (!failures)
		return {};
	return error(EIO, "{} {} failed; {}", failures, failures == 1 ? "check" : "checks",
		     wrong && !options.mends ? "--write FILE saves the board file with the measured options"
					     : "cure the first, and run this again");
}

Status regs(const CameraChoice &choice, const RegsOptions &options)
{
	const Result<board::Board> cameras = choice.loadSensors(CameraChoice::Count::One);
	PARCAM_TRY(cameras);
	return accessRegisters(cameras->front(), options);
}

} /* namespace */

void addDoctor(CLI::App &app, Action &action)
{
	const auto choice = std::make_shared<CameraChoice>();
	const auto options = std::make_shared<doctor::DoctorOptions>();
	const auto output = std::make_shared<std::string>();
	CLI::App *command =
		app.add_subcommand("doctor", "Check a board's wiring, and measure what parcam assumes of its sensors");

	choice->addTo(*command, "The camera to check (default: all)");
	command->add_option("--mode", options->mode, "The mode to check it in (default: its first)")->type_name("NAME");
	command->add_flag("--red", options->red, "Something red fills the view: tell red from blue too");
	command->add_option("--write", *output,
			    "Save the board file with all that was measured; it may be the same file")
		->type_name("OUT");
	command->add_option("--save", options->evidenceFolder,
			    "Keep whole rasters and the bus traffic, for a bug report")
		->type_name("DIR");
	command->footer(
		"Point the camera at a still scene with some colour in it, steadily lit up to its edges.\n"
		"The exit status is 1 if a check fails.");
	command->callback([&action, choice, options, output] {
		action = [=] { return examineBoard(*choice, *options, *output); };
	});
}

void addRegs(CLI::App &app, Action &action)
{
	const auto choice = std::make_shared<CameraChoice>();
	const auto options = std::make_shared<RegsOptions>();
	CLI::App *command = app.add_subcommand("regs", "Read and write a sensor's registers by name");

	choice->addTo(*command, "The camera, if the board has several");
	CLI::Option *operations = command->add_option("operations", options->operations,
						      "NAME reads and NAME=VALUE writes, in order (default: read all)");
	command->add_flag("--list", options->list, "List the names, and open no device")->excludes(operations);
	command->add_flag("--dry-run", options->dryRun, "Show what would be written, and open no device");
	command->footer("A name is a field's, a register's, or an address such as 0x301e.\n"
			"The sensor is reset first and powered down afterwards, so give a whole sequence at once:\n"
			"  parcam regs --sim -c sim/imx322 GAIN=20 GAIN 0x3012\n"
			"A sensor with one write-only word takes its fields together, and those left out are 0:\n"
			"  parcam regs --sim -c sim/lz0p3816 AGC=64 OFS=133 MIRH=1");
	command->callback(
		[&action, choice, options] { action = [choice, options] { return regs(*choice, *options); }; });
}

} /* namespace parcam::command */
