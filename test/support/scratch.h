/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A folder that lives as long as a test */

#pragma once

#include <filesystem>
#include <fstream>
#include <stdlib.h>
#include <string>
#include <string_view>

namespace parcam::test {

class Scratch
{
public:
	Scratch()
		: folder_(std::filesystem::temp_directory_path() / "parcam-XXXXXX")
	{
		if (!mkdtemp(folder_.data()))
			abort();
	}

	~Scratch()
	{
		std::error_code ignored;
		std::filesystem::remove_all(folder_, ignored);
	}

	Scratch(const Scratch &) = delete;
	Scratch &operator=(const Scratch &) = delete;

	const std::string &folder() const { return folder_; }
	std::string path(std::string_view name) const { return std::filesystem::path(folder_) / name; }

	std::string write(std::string_view name, std::string_view contents) const
	{
		std::ofstream(path(name), std::ios::binary) << contents;
		return path(name);
	}

private:
	std::string folder_;
};

} /* namespace parcam::test */
