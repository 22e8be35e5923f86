/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Progress, warnings and errors */

#pragma once

#include <stdio.h>

#include <fmt/format.h>

namespace parcam::command {

/* Prints to stderr. Unlike fmt::print(), it lets the work go on if that is full or closed. */
template<typename... Args>
void note(fmt::format_string<Args...> format, Args &&...args)
{
	fputs(fmt::format(format, std::forward<Args>(args)...).c_str(), stderr);
}

} /* namespace parcam::command */
