/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Progress and Ctrl-C, for the subcommands that work frame by frame */

#pragma once

#include <atomic>
#include <string>

namespace parcam::command {

/* The first signal sets this flag, so that the work so far can be saved. A second ends the program. */
const std::atomic<bool> &catchInterrupts();

/* A terminal has one line that changes, and goes at the end. A log gets a line now and then. */
class ProgressLine
{
public:
	~ProgressLine();

	/* Once a frame. */
	void show(const std::string &text);

private:
	size_t frames_ = 0;
};

} /* namespace parcam::command */
