/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Checks on a file to be written, for before the work that fills it */

#include "output.h"

#include <filesystem>

#include "parcam/base/destination.h"

namespace parcam::tune {

namespace {

std::filesystem::path resolved(const std::string &path)
{
	std::error_code ignored;
	return std::filesystem::weakly_canonical(std::filesystem::absolute(path, ignored), ignored);
}

} /* namespace */

Status checkWritable(const std::string &path)
{
	PARCAM_TRY(Destination::of(path));
	return {};
}

bool holdsData(const std::string &path)
{
	const Result<Destination> destination = Destination::of(path);
	std::error_code absent;
	return destination && !destination->stream && std::filesystem::file_size(path, absent) && !absent;
}

bool isSameFile(const std::string &first, const std::string &second)
{
	return resolved(first) == resolved(second);
}

} /* namespace parcam::tune */
