/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* parcam tune capture and measure, which work on a live camera */

#include <stdlib.h>

#include "apps/live/capture.h"
#include "apps/live/measure.h"

#include "commands.h"

namespace parcam::command {

namespace {

struct LiveChoice {
	using Work = std::function<Status(live::RawCapturer &, live::SceneOperator &)>;

	void addTo(CLI::App &command)
	{
		camera.addTo(command, "The camera, if the board has several");
		command.add_option("--mode", mode, "The sensor's mode (default: its first)")->type_name("NAME");
		command.add_flag("--manual", manual, "Ask for each scene, even on a simulated camera");
	}

	Status run(const Work &work) const;

	CameraChoice camera;
	std::string mode;
	bool manual = false;
};

Status LiveChoice::run(const Work &work) const
{
	/* The sensor starts dozens of times, and would announce itself at each. */
	setenv("LIBCAMERA_LOG_LEVELS", "Parcam:WARN", 0);

	Result<board::Board> cameras = camera.loadSensors(CameraChoice::Count::One);
	PARCAM_TRY(cameras);
	board::Camera &chosen = cameras->front();

	const Result<size_t> modeIndex = findMode(chosen, mode);
	PARCAM_TRY(modeIndex);

	live::RawCapturer capturer(chosen, *modeIndex);
	if (const auto [least, most] = capturer.laws().shutterRange(); least == most)
		return error(EINVAL, "{} sets its own exposure; turn that off in the board file's options for now",
			     chosen.id);

	PARCAM_TRY(chosen.hardware->open());
	using Choice = live::SceneOperator::Choice;
	const Choice who = manual ? Choice::Person : Choice::SimulatorIfAny;
	const auto sceneOperator = live::SceneOperator::create(chosen, who);
	const Status status = work(capturer, *sceneOperator);
	chosen.hardware->close();

	return status ? status : error(status.error().code, "{}: {}", chosen.id, status.error().message);
}

/* A list option whose default is all that it allows. */
void addSubset(CLI::App &command, std::vector<std::string> &names, const std::string &help)
{
	command.add_option("--only", names, help)
		->transform(CLI::IsMember(std::vector(names), CLI::ignore_case))
		->delimiter(',')
		->allow_extra_args(false)
		->type_name("LIST");
}

void addCapture(CLI::App &tune, Action &action)
{
	const auto choice = std::make_shared<LiveChoice>();
	const auto options = std::make_shared<live::CaptureOptions>();
	CLI::App *command = tune.add_subcommand("capture", "Take the dark, flat and chart shots, step by step");

	command->add_option("DIR", options->folder, "The folder for the shots")->required()->type_name("");
	choice->addTo(*command);
	command->add_option("--temperature", options->kelvins,
			    "The temperatures of your lights (default: 2800,4000,6500)")
		->check(CLI::Range(1500, 20000).description(""))
		->delimiter(',')
		->allow_extra_args(false)
		->type_name("LIST");
	addSubset(*command, options->kinds, "The kinds of shot to take");
	command->add_option("--frames", options->frames, "Frames for each dark and flat (default: 4)")
		->check(CLI::Range(1, 64).description(""))
		->type_name("N");
	command->add_flag("--overwrite", options->overwrite,
			  "Replace earlier shots of the same kind and light, instead of keeping them");
	command->footer("A simulated camera needs nobody:\n  parcam tune capture shots --sim -c sim/lz0p3816");

	command->callback([&action, choice, options] {
		action = [=] {
			return choice->run([&](auto &capturer, auto &sceneOperator) {
				return live::captureShots(capturer, sceneOperator, *options);
			});
		};
	});
}

void addMeasure(CLI::App &tune, Action &action)
{
	const auto choice = std::make_shared<LiveChoice>();
	const auto options = std::make_shared<live::MeasureOptions>();
	CLI::App *command =
		tune.add_subcommand("measure", "Check a sensor against what parcam assumes, and print overrides");

	choice->addTo(*command);
	addSubset(*command, options->parts, "What to measure");
	command->add_option("--gains", options->gainsFile, "Write every code's gain to a CSV file")->type_name("FILE");
	command->footer("You need a lens cap, and an even surface in steady light.\n"
			"The exit status is 1 if the sensor differs in a way that no option mends.");

	command->callback([&action, choice, options] {
		action = [=] {
			return choice->run([&](auto &capturer, auto &sceneOperator) {
				return live::measureSensor(capturer, sceneOperator, *options);
			});
		};
	});
}

} /* namespace */

void addTuneLive(CLI::App &tune, Action &action)
{
	addCapture(tune, action);
	addMeasure(tune, action);
}

} /* namespace parcam::command */
