/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where the bytes go that are written to a path */

#pragma once

#include <optional>
#include <string>

#include "parcam/base/result.h"

namespace parcam {

struct Destination {
	/* Fails if writing would, so it also serves as a check before the work that fills a file. */
	static Result<Destination> of(const std::string &path);

	/* With its symbolic links followed. */
	std::string path;
	/* For /dev/stdout and the like, which the shell may have opened for appending. */
	std::optional<int> descriptor{};
	/* Such a descriptor, a pipe or a device. It cannot be replaced, only written to. */
	bool stream = false;
};

} /* namespace parcam */
