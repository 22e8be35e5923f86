/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The parcam command */

#include <algorithm>
#include <fcntl.h>
#include <stdio.h>
#include <system_error>
#include <unistd.h>

#include "parcam/base/paths.h"
#include "parcam/base/text.h"

#include "preload/version.h"

#include "commands.h"
#include "console.h"

namespace parcam::command {

void BoardChoice::addTo(CLI::App &command)
{
	CLI::Option *board =
		command.add_option("--board", file, "The board file (default: " + paths::systemBoardFile() + ")")
			->type_name("FILE");
	command.add_flag("--sim", simulated, "A simulated camera for each sensor, such as sim/imx322")->excludes(board);
}

Result<board::Board> BoardChoice::load() const
{
	if (given())
		return simulated ? board::simulated() : board::load(file);

	Result<board::Board> board = board::fromEnvironment();
	if (board && board->empty())
		return error(ENOENT, "no board file at {}; give --board FILE, or --sim for simulated cameras",
			     paths::systemBoardFile());
	return board;
}

void CameraChoice::addTo(CLI::App &command, const std::string &help)
{
	board.addTo(command);
	command.add_option("-c,--camera", id, help)->type_name("ID");
}

Result<board::Board> CameraChoice::load(Count count) const
{
	Result<board::Board> cameras = board.load();
	PARCAM_TRY(cameras);

	std::vector<std::string_view> ids;
	for (const board::Camera &camera : *cameras)
		ids.push_back(camera.id);

	if (id.empty() && count == Count::One && ids.size() > 1)
		return error(EINVAL, "the board has several cameras; give --camera {}", alternatives(ids));
	if (!id.empty() && !std::ranges::count(ids, id))
		return error(ENODEV, "the board has no camera '{}'; expected {}", id, alternatives(ids));

	std::erase_if(*cameras, [this](const board::Camera &camera) { return !id.empty() && camera.id != id; });
	return cameras;
}

Result<board::Board> CameraChoice::loadSensors(Count count) const
{
	Result<board::Board> cameras = load(count);
	PARCAM_TRY(cameras);

	const std::string first = cameras->front().id;
	std::erase_if(*cameras, [](const board::Camera &camera) { return !camera.hardware; });
	if (cameras->empty())
		return error(ENODEV, "{} replays a clip, and has no sensor; choose a real or simulated camera", first);
	return cameras;
}

Result<size_t> findMode(const board::Camera &camera, const std::string &name)
{
	std::vector<std::string_view> names;
	for (const sensor::Mode &mode : camera.sensor->modes())
		names.push_back(mode.name);

	const auto found = name.empty() ? names.begin() : std::ranges::find(names, lowercase(name));
	if (found == names.end())
		return error(EINVAL, "{} has no mode '{}'; expected {}", camera.id, name, alternatives(names));
	return found - names.begin();
}

namespace {

/* Otherwise the next file to be opened would take a closed one's number, and get what is printed. */
void reserveStandardDescriptors()
{
	for (int descriptor : { STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO }) {
		/* Output to a closed stdout still fails, since results would be lost. */
		if (fcntl(descriptor, F_GETFD) < 0)
			open("/dev/null", descriptor == STDERR_FILENO ? O_WRONLY : O_RDONLY);
	}
}

int runCommand(int argc, char **argv)
{
	using namespace std::string_view_literals;
	constexpr int kUsageError = 2;

	CLI::App app("Parallel-bus image sensors as libcamera cameras.", "parcam");
	app.set_version_flag("--version", "parcam " PARCAM_VERSION);
	app.footer("Each subcommand has its own --help. To begin:\n"
		   "  parcam run --sim -- cam --list");

	char **end = argv + argc;
	char **dashes = argc > 1 && argv[1] == "run"sv ? std::find(argv, end, "--"sv) : end;

	Action action;
	addRun(app, action, { std::min(dashes + 1, end), end });
	addList(app, action);
	addDoctor(app, action);
	addRegs(app, action);
	addDevelop(app, action);
	addRecord(app, action);
	addTune(app, action);

	try {
		app.parse(static_cast<int>(dashes - argv), argv);
	} catch (const CLI::ParseError &failure) {
		return app.exit(failure) ? kUsageError : EXIT_SUCCESS;
	}

	if (!action) {
		fputs(app.help().c_str(), stderr);
		return kUsageError;
	}

	Status status = preload::checkLibcamera();
	if (status)
		status = action();
	if (!status)
		note("parcam: {}\n", status.error().message);
	return status ? EXIT_SUCCESS : EXIT_FAILURE;
}

} /* namespace */

} /* namespace parcam::command */

int main(int argc, char **argv)
{
	using namespace parcam::command;
	reserveStandardDescriptors();

	int status = EXIT_FAILURE;
	try {
		status = runCommand(argc, argv);
	} catch (const std::system_error &failure) {
		/* fmt::print() throws when it cannot write. */
		if (!ferror(stdout))
			note("parcam: {}\n", failure.what());
	}

	if (fflush(stdout) != 0 || ferror(stdout)) {
		note("parcam: cannot write to standard output; check that it is open, and that its disk has room\n");
		return EXIT_FAILURE;
	}
	return status;
}
