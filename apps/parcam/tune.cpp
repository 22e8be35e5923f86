/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam tune: from shots to a tuning file */

#include "apps/import/importer.h"
#include "apps/tune/tuner.h"
#include "apps/tune/tuning_file.h"
#include "ipa/controller.h"

#include "console.h"
#include "options.h"

namespace parcam::command {

namespace {

Status check(const std::string &file)
{
	PARCAM_TRY(ipa::Controller::create(file, {}));
	fmt::print("{}: valid\n", file);
	return {};
}

void addCheck(CLI::App &tune, Action &action)
{
	const auto file = std::make_shared<std::string>();
	CLI::App *command = tune.add_subcommand("check", "Validate a tuning file");
	command->add_option("FILE", *file, "The tuning file")->required()->type_name("");
	command->footer("It reads the file as a camera does, and names the line and key of a mistake. Example:\n"
			"  parcam tune check camera.yaml");
	command->callback([&action, file] { action = [file] { return check(*file); }; });
}

Status importTuning(const std::string &input, const std::string &output)
{
	const Result<std::string> summary = foreign::importFile(input, output);
	PARCAM_TRY(summary);
	fmt::print("{}", *summary);
	return {};
}

void addImport(CLI::App &tune, Action &action)
{
	const auto input = std::make_shared<std::string>();
	const auto output = std::make_shared<std::string>();
	CLI::App *command = tune.add_subcommand("import", "Convert a Raspberry Pi or libcamera tuning file");

	command->add_option("FILE", *input, "Raspberry Pi's .json, or libcamera's .yaml")->required()->type_name("");
	command->add_option("-o,--output", *output, "The tuning file to write")->required()->type_name("TUNING");
	command->footer("It lists what it converted and what it left out. Example:\n"
			"  parcam tune import imx290.json -o camera.yaml");
	command->callback([&action, input, output] { action = [=] { return importTuning(*input, *output); }; });
}

Status calibrate(const tune::TuningJob &job)
{
	if (job.inputs.empty() || job.output.empty())
		return error(EINVAL, "tune needs a folder of shots and -o TUNING; see parcam tune --help");

	return withEnoughMemory(job.inputs[0], [&]() -> Status {
		const Result<std::string> summary =
			tune::run(job, [](const std::string &step) { note("{}...\n", step); });
		PARCAM_TRY(summary);
		fmt::print("{}", *summary);
		return {};
	});
}

void addCalibration(CLI::App &command, Action &action)
{
	const auto job = std::make_shared<tune::TuningJob>();
	const auto repeatable = [&](const char *name, std::vector<std::string> &values, const char *type,
				    const char *help) {
		return command.add_option(name, values, help)->type_name(type)->allow_extra_args(false);
	};

	command.add_option("DIR", job->inputs,
			   "A folder of shots, or single files: DNGs, or raw samples with no header")
		->type_name("");
	command.add_option("-o,--output", job->output, "The tuning file to write")->type_name("TUNING");
	command.add_option("--report", job->report, "A page of pictures, plots and warnings")->type_name("FILE.html");
	command.add_option("--base", job->base,
			   "Gives what the shots do not. Default: the output, or else the sensor's own")
		->type_name("TUNING");
	repeatable("--keep", job->keep, "SECTION,...", "Leave these sections as the base has them")
		->delimiter(',')
		->check(CLI::IsMember(std::vector<std::string>(tune::kCalibratedSections.begin(),
							       tune::kCalibratedSections.end()))
				.description(""));
	command.add_flag("--force", job->force, "Write a section even if the base's does better");
	addRawOptions(command, job->shots.hints);
	command.add_option("--black-level", job->shots.blackLevel, "In raw codes, for want of a dark shot")
		->check(numberFrom(0, 65535))
		->type_name("LEVEL");
	repeatable("--temperature", job->shots.kelvin, "[NAME=]K",
		   "Of the shots whose names do not say, or of the one named");
	repeatable("--lux", job->shots.lux, "[NAME=]LUX", "Likewise");
	repeatable("--corners", job->shots.corners, "[NAME=]X,Y,...",
		   "The chart's four corners, going round, if it is not found");
	command.add_option("--grid", job->grid, "The shading tables' nodes (default: " + job->grid + ")")
		->type_name("WxH");
	command.add_option("--source", job->source, "What the tuning file says about where its values come from")
		->type_name("TEXT");
	command.footer("Names say what a shot is: dark.dng, flat_5000k.dng, chart_5000k_800l.dng. Any other\n"
		       "shot is searched for the 24-patch chart. Example:\n"
		       "  parcam tune shots -o camera.yaml --report camera.html");

	command.callback([&command, &action, job] {
		if (command.get_subcommands().empty())
			action = [job] { return calibrate(*job); };
	});
}

} /* namespace */

void addTune(CLI::App &app, Action &action)
{
	CLI::App *tune = app.add_subcommand("tune", "Calibrate a camera from dark, flat and chart shots");
	addCalibration(*tune, action);
	addCheck(*tune, action);
	addTuneCompare(*tune, action);
	addImport(*tune, action);
	addTuneLive(*tune, action);
}

} /* namespace parcam::command */
