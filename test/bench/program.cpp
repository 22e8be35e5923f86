/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs this build's parcam command as a user would, and times it */

#include "program.h"

#include <fcntl.h>
#include <spawn.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <fmt/ranges.h>

#include "parcam/base/paths.h"
#include "parcam/base/timebase.h"

namespace parcam::bench {

Result<ProgramCost> runParcam(std::vector<std::string> arguments, Printing printing)
{
	arguments.insert(arguments.begin(), paths::buildFolder() + "/parcam");
	std::vector<char *> words;
	for (std::string &argument : arguments)
		words.push_back(argument.data());
	words.push_back(nullptr);

	posix_spawn_file_actions_t actions;
	posix_spawn_file_actions_init(&actions);
	if (printing == Printing::Hidden) {
		posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
		posix_spawn_file_actions_adddup2(&actions, STDOUT_FILENO, STDERR_FILENO);
	}

	fflush(stdout);
	const TimePoint start = systemTimebase().now();
	pid_t child = 0;
	const int code = posix_spawn(&child, words[0], &actions, nullptr, words.data(), environ);
	posix_spawn_file_actions_destroy(&actions);
	if (code)
		return error(code, "{}: {}; run utils/dev build", words[0], strerror(code));

	int status = 0;
	rusage usage{};
	if (wait4(child, &status, 0, &usage) < 0 || status != 0)
		return error(ECHILD, "this failed: {}", fmt::join(arguments, " "));

	const auto time = [](const timeval &value) { return value.tv_sec * 1s + value.tv_usec * 1us; };
	return ProgramCost{ systemTimebase().now() - start, time(usage.ru_utime) + time(usage.ru_stime) };
}

} /* namespace parcam::bench */
