/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much of a scene of high dynamic range each mode shows, through the simulator, the IPA and the ISP */

#include "isp_range.h"

#include <filesystem>
#include <set>

#include "isp_camera.h"
#include "lost_detail.h"

namespace parcam::bench {

namespace {

namespace controls = libcamera::controls;

constexpr unsigned int kRangeFrames = 40;

struct RangeCase {
	std::string_view sensor;
	std::string_view mode;
	int32_t hdrMode;
	std::string_view tuning{};
};

constexpr std::array<RangeCase, 7> kRangeCases{ {
	{ "imx322", "global", controls::HdrModeOff, "local_tone: { enabled: false }" },
	{ "imx322", "default", controls::HdrModeOff },
	{ "imx322", "single", controls::HdrModeSingleExposure },
	{ "imx322", "multi", controls::HdrModeMultiExposure },
	{ "lz0p3816", "global", controls::HdrModeOff, "local_tone: { enabled: false }" },
	{ "lz0p3816", "default", controls::HdrModeOff },
	{ "lz0p3816", "multi", controls::HdrModeMultiExposure },
} };

Result<image::Image> lastFrame(const RangeCase &range, const std::string &scene)
{
	libcamera::ControlList list(controls::controls);
	list.set(controls::HdrMode, range.hdrMode);
	const auto camera = SimulatedCamera::start(range.sensor, scene, "lux: 100", range.tuning, list);
	PARCAM_TRY(camera);

	for (unsigned int frame = 1; frame < kRangeFrames; frame++)
		PARCAM_TRY((*camera)->film());
	return (*camera)->film();
}

} /* namespace */

Status printRange(const std::string &folder, const std::string &pictures)
{
	std::set<std::filesystem::path> paths;
	std::error_code failure;
	for (const auto &entry : std::filesystem::directory_iterator(folder + "/hdr", failure)) {
		if (entry.path().extension() == ".exr")
			paths.insert(std::filesystem::absolute(entry.path()));
	}
	if (paths.empty())
		return {};

	std::vector<image::LinearImage> scenes;
	fmt::print("\n{:<20}", "Detail lost, %");
	for (const std::filesystem::path &path : paths) {
		Result<image::AnyImage> scene = image::loadAnyDepth(path);
		PARCAM_TRY(scene);
		scenes.push_back(std::get<image::LinearImage>(*std::move(scene)));
		fmt::print("{:>9.8}", path.stem().string());
	}
	fmt::print("{:>9}{:>13}{:>8}\n", "mean", "least order", "spread");

	for (const RangeCase &range : kRangeCases) {
		DetailScore total{ .order = 1.0 };
		fmt::print("{:<20}", fmt::format("{}, {}", range.sensor, range.mode));

		for (size_t i = 0; const std::filesystem::path &path : paths) {
			const Result<image::Image> picture = lastFrame(range, path);
			PARCAM_TRY(picture);
			if (!pictures.empty())
				PARCAM_TRY(image::save(*picture,
						       fmt::format("{}/{}-{}-{}.png", pictures, path.stem().string(),
								   range.sensor, range.mode)));

			const DetailScore score = scoreDetail(scenes[i++], *picture);
			const auto count = static_cast<double>(paths.size());
			total = { total.lost + score.lost / count, std::min(total.order, score.order),
				  total.spread + score.spread / count };
			fmt::print("{:>9.1f}", score.lost);
		}
		fmt::print("{:>9.1f}{:>13.2f}{:>8.0f}\n", total.lost, total.order, total.spread);
	}
	return {};
}

} /* namespace parcam::bench */
