/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The command lines of parcam doctor and parcam regs */

#include "commands.h"
#include "doctor.h"
#include "regs.h"

namespace parcam::command {

namespace {

Status doctor(const CameraChoice &choice, const DoctorOptions &options)
{
	const Result<board::Board> cameras = choice.load(!options.mode.empty());
	PARCAM_TRY(cameras);

	unsigned int failures = 0;
	for (const board::Camera &camera : *cameras) {
		const Result<unsigned int> failed = examine(camera, options);
		PARCAM_TRY(failed);
		failures += *failed;
	}

	if (failures)
		return error(EIO, "{} {} failed; cure the first, and run this again", failures,
			     failures == 1 ? "check" : "checks");
	return {};
}

Status regs(const CameraChoice &choice, const RegsOptions &options)
{
	const Result<board::Board> cameras = choice.load(true);
	PARCAM_TRY(cameras);
	return accessRegisters(cameras->front(), options);
}

} /* namespace */

void addDoctor(CLI::App &app, Action &action)
{
	const auto choice = std::make_shared<CameraChoice>();
	const auto options = std::make_shared<DoctorOptions>();
	CLI::App *command = app.add_subcommand("doctor", "Check a board's devices, sensors and wiring");

	choice->addTo(*command, "The camera to check (default: all)");
	command->add_option("--mode", options->mode, "The mode to check it in (default: its first)")->type_name("NAME");
	command->add_flag("--red", options->red, "Something red fills the view: tell red from blue too");
	command->footer(
		"Point the camera at a lit scene with some colour in it. The exit status is 1 if a check fails.");
	command->callback(
		[&action, choice, options] { action = [choice, options] { return doctor(*choice, *options); }; });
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
