/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam tune: from shots to a tuning file */

#include "ipa/controller.h"

#include "commands.h"

namespace parcam::command {

namespace {

Status check(const std::string &file)
{
	PARCAM_TRY(ipa::Controller::create(file));
	fmt::print("{}: valid\n", file);
	return {};
}

void addCheck(CLI::App &tune, Action &action)
{
	const auto file = std::make_shared<std::string>();
	CLI::App *command = tune.add_subcommand("check", "Validate a tuning file");
	command->add_option("FILE", *file, "The tuning file")->required()->type_name("");
	command->callback([&action, file] { action = [file] { return check(*file); }; });
}

} /* namespace */

void addTune(CLI::App &app, Action &action)
{
	CLI::App *tune = app.add_subcommand("tune", "Calibrate a camera from dark, flat and chart shots");
	addCheck(*tune, action);
}

} /* namespace parcam::command */
