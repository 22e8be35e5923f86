/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Where parcam's own files are, installed or in a build folder */

#include "parcam/base/paths.h"

#include <dlfcn.h>
#include <filesystem>
#include <link.h>

#include <fmt/core.h>

#include "install_folders.h"

namespace parcam::paths {

namespace {

namespace fs = std::filesystem;

/* The build leaves this link to the source tree, so that no binary holds either path. */
constexpr std::string_view kSourceLink = "parcam-source";

/* The program or library that this code is linked into. */
fs::path ownFile()
{
	Dl_info info{};
	link_map *map = nullptr;
	dladdr1(reinterpret_cast<void *>(&ownFile), &info, reinterpret_cast<void **>(&map), RTLD_DL_LINKMAP);

	std::error_code ignored;
	return fs::canonical(map && *map->l_name ? map->l_name : "/proc/self/exe", ignored);
}

std::string findBuildFolder()
{
	std::error_code ignored;
	for (fs::path folder = ownFile(); folder.has_relative_path();) {
		folder = folder.parent_path();
		if (fs::is_symlink(folder / kSourceLink, ignored))
			return folder;
	}
	return {};
}

std::string choose(std::string_view inBuild, std::string_view installed)
{
	return buildFolder().empty() ? std::string(installed) : fmt::format("{}/{}", buildFolder(), inBuild);
}

} /* namespace */

const std::string &buildFolder()
{
	static const std::string folder = findBuildFolder();
	return folder;
}

std::string libraryFolder()
{
	return choose("pipeline", PARCAM_LIBRARY_FOLDER);
}

std::string ipaFolder()
{
	return choose("ipa/module", PARCAM_IPA_FOLDER);
}

std::string ipaWorkerFolder()
{
	return choose("ipa/interface", PARCAM_WORKER_FOLDER);
}

std::string tuningFile(std::string_view name)
{
	std::error_code ignored;
	const fs::path folder = choose(fmt::format("{}/ipa/data", kSourceLink), PARCAM_TUNING_FOLDER);
	return fs::weakly_canonical(folder, ignored) / fmt::format("{}.yaml", name);
}

std::string systemBoardFile()
{
	return PARCAM_CONFIG_FOLDER "/board.yaml";
}

} /* namespace parcam::paths */
