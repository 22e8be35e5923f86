/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Progress and Ctrl-C, for the subcommands that work frame by frame */

#include "terminal.h"

#include <csignal>
#include <stdio.h>
#include <unistd.h>

namespace parcam::command {

const std::atomic<bool> &catchInterrupts()
{
	static std::atomic<bool> interrupted;

	struct sigaction action{};
	action.sa_handler = [](int) { interrupted = true; };
	action.sa_flags = SA_RESETHAND | SA_RESTART;
	for (int number : { SIGINT, SIGTERM, SIGHUP })
		sigaction(number, &action, nullptr);

	/* A limit on the size of files then shows as a full disk does. */
	signal(SIGXFSZ, SIG_IGN);
	return interrupted;
}

ProgressLine::~ProgressLine()
{
	if (isatty(STDERR_FILENO))
		fputs("\033[K", stderr);
}

void ProgressLine::show(const std::string &text)
{
	constexpr size_t kFramesPerLogLine = 100;

	frames_++;
	if (isatty(STDERR_FILENO))
		fprintf(stderr, "%s\033[K\r", text.c_str());
	else if (frames_ == 1 || frames_ % kFramesPerLogLine == 0)
		fprintf(stderr, "%s\n", text.c_str());
}

} /* namespace parcam::command */
