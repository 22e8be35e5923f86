/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Every frame's figures, as a CSV file */

#pragma once

#include <memory>
#include <stdio.h>
#include <string>

#include "figures.h"

namespace parcam::compare {

/* The rows wait in a temporary file, since there may be any number of them. */
class CsvFile
{
public:
	static Result<CsvFile> create(const std::string &path);

	Status add(const std::string &tuning, uint32_t frame, Duration time, const Figures &figures);
	/* Until this, the file at the path is untouched. */
	Status save();

private:
	struct Close {
		void operator()(FILE *file) const { fclose(file); }
	};

	Status append(const std::string &row);
	Error failure() const;

	std::string path_;
	std::unique_ptr<FILE, Close> rows_;
	size_t bytes_ = 0;
};

} /* namespace parcam::compare */
