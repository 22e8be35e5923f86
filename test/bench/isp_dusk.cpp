/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How often a camera with a filter and a lamp switches between a dusk and a dawn */

#include "isp_dusk.h"

#include <sys/mman.h>

#include <libcamera/base/unique_fd.h>

#include "parcam/base/file.h"

#include "apps/clip/local_camera.h"
#include "test/support/dusk.h"

namespace parcam::bench {

namespace {

using test::DuskToDawn;

struct Place {
	std::string_view name;
	std::string_view keys;
	unsigned int firstCar;
};

/* The frames in which the simulator's trace shows that pin changing. */
std::vector<unsigned int> changesOf(const std::string &trace, std::string_view pin)
{
	std::vector<unsigned int> frames;
	for (size_t at = trace.find(pin); at != std::string::npos; at = trace.find(pin, at + 1))
		frames.push_back(std::stoul(trace.substr(trace.rfind('\n', at) + 1, 10)));
	return frames;
}

Result<std::string> filmDusk(std::string_view sensor, const std::string &scene, const Place &place)
{
	const libcamera::UniqueFD file(memfd_create("trace", MFD_CLOEXEC));
	const std::string path = fmt::format("/proc/self/fd/{}", file.get());
	const auto document = yaml::Document::parse(
		fmt::format("{{ version: 1, cameras: [{{ id: a, sensor: {}, night: {{}}, simulate: {{ pace: free, "
			    "scene: '{}', trace: {}, {}, {} }} }}] }}",
			    sensor, scene, path, place.keys, DuskToDawn::light(place.firstCar)),
		"dusk");
	PARCAM_TRY(document);
	const Result<board::Board> board = board::assemble(*document);
	PARCAM_TRY(board);

	PARCAM_TRY(clip::stream(board->front(), {}, [](const clip::Frame &frame) -> Result<clip::Next> {
		return frame.info.sequence < DuskToDawn::kFrames ? clip::Next::Continue : clip::Next::Stop;
	}));

	const Result<std::string> trace = readFile(path, size_t{ 1 } << 24);
	PARCAM_TRY(trace);
	const std::vector<unsigned int> filter = changesOf(*trace, "pin night.filter");
	const std::vector<unsigned int> lamp = changesOf(*trace, "pin night.lamp");
	if (filter.empty())
		return fmt::format("{:>26}", "never");

	return fmt::format("{:>10} /{:>2} at {:>3}, {:>3}", filter.size(), lamp.size(), filter.front(), filter.back());
}

} /* namespace */

Status printDusk(const std::string &scene)
{
	constexpr std::array<Place, 3> kPlaces{ {
		{ "sky", "temperature: 6500", 10 },
		{ "tungsten, far", "temperature: 2800, lamp_lux: 2", 33 },
		{ "LED, near wall", "temperature: 4000, source: led, lamp_lux: 500", 56 },
	} };

	fmt::print("\nDusk and dawn, with headlights: switches of filter / lamp, and the filter's frames\n");
	fmt::print("{:<10}", "");
	for (const Place &place : kPlaces)
		fmt::print("{:>26}", place.name);

	for (std::string_view sensor : sensor::sensorNames()) {
		fmt::print("\n{:<10}", sensor);
		for (const Place &place : kPlaces) {
			const Result<std::string> cell = filmDusk(sensor, scene, place);
			PARCAM_TRY(cell);
			fmt::print("{}", *cell);
		}
	}
	fmt::print("\n");
	return {};
}

} /* namespace parcam::bench */
