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
constexpr std::string_view kHandler = "pipeline/pipeline_parcam.so";
constexpr bool kBundledLibcamera = PARCAM_BUNDLED_LIBCAMERA;

/* The program or library that this code is linked into. */
fs::path ownFile()
{
	Dl_info info{};
	link_map *map = nullptr;
	dladdr1(reinterpret_cast<void *>(&ownFile), &info, reinterpret_cast<void **>(&map), RTLD_DL_LINKMAP);

	std::error_code ignored;
	return fs::canonical(map && *map->l_name ? map->l_name : "/proc/self/exe", ignored);
}

/* An installation is found from this code's own place, so that it can be moved. */
struct Home {
	Home()
	{
		const fs::path handler = fs::path(PARCAM_IPA_FOLDER) / kHandler;
		std::error_code ignored;

		for (fs::path folder = ownFile(); folder.has_relative_path();) {
			folder = folder.parent_path();
			if (fs::is_symlink(folder / kSourceLink, ignored)) {
				build = folder;
				return;
			}
			if (handler.is_relative() && fs::exists(folder / handler, ignored)) {
				prefix = folder;
				return;
			}
		}
	}

	std::string build;
	fs::path prefix = PARCAM_PREFIX;
};

const Home &home()
{
	static const Home found;
	return found;
}

std::string choose(std::string_view inBuild, std::string_view installed)
{
	return buildFolder().empty() ? home().prefix / installed : fs::path(buildFolder()) / inBuild;
}

} /* namespace */

const std::string &buildFolder()
{
	return home().build;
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

std::string handlerFile()
{
	return fs::path(choose("", PARCAM_IPA_FOLDER)) / kHandler;
}

std::string moduleFile(std::string_view built)
{
	const fs::path folder = (PARCAM_IPA_FOLDER / fs::path(kHandler)).parent_path();
	return choose(built, (folder / fs::path(built).filename()).string());
}

std::vector<std::string> libcameraProgramFolders()
{
	if (!kBundledLibcamera)
		return {};
	if (buildFolder().empty())
		return { home().prefix / PARCAM_PROGRAM_FOLDER };

	const std::string apps = buildFolder() + "/subprojects/libcamera/src/apps/";
	return { apps + "cam", apps + "qcam", apps + "lc-compliance", buildFolder() + "/external" };
}

std::vector<std::string> libcameraPluginFolders()
{
	if (!kBundledLibcamera)
		return {};
	return { choose("subprojects/libcamera/src/gstreamer", PARCAM_LIBRARY_FOLDER "/gstreamer-1.0") };
}

std::string tuningFile(std::string_view name)
{
	std::error_code ignored;
	const fs::path folder = choose(fmt::format("{}/ipa/data", kSourceLink), PARCAM_TUNING_FOLDER);
	return fs::weakly_canonical(folder, ignored) / fmt::format("{}.yaml", name);
}

std::string systemBoardFile()
{
	return home().prefix / PARCAM_CONFIG_FOLDER / "board.yaml";
}

} /* namespace parcam::paths */
