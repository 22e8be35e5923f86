/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board file, and the cameras that it assembles */

#include "parcam/board/board.h"

#include <algorithm>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "parcam/base/paths.h"
#include "parcam/sim/simulator.h"

#include "real_hardware.h"
#include "replay.h"
#include "simulated_hardware.h"

namespace parcam::board {

namespace {

constexpr int kVersion = 1;
constexpr unsigned int kMaxThreads = 16;

std::string readTuningFile(const yaml::Node &node, const std::string &fallback)
{
	const std::string path = node.path();
	if (path.empty())
		return fallback;

	if (access(path.c_str(), R_OK) != 0)
		node.fail(fmt::format("cannot read {}: {}; give the path from this file's folder, or remove the key "
				      "for the sensor's own tuning",
				      path, strerror(errno)));
	return path;
}

WatchdogRules readWatchdog(const yaml::Node &node)
{
	return {
		.silence = node["silence"].boolean(true),
		.unusableFrames = node["unusable_frames"].boolean(true),
		.stalls = node["stalls"].boolean(true),
		.blackLevel = node["black_level"].boolean(true),
		.reset = node["reset"].boolean(true),
	};
}

std::unique_ptr<Hardware> readHardware(const yaml::Node &entry, const sensor::Description &sensor)
{
	const yaml::Node simulate = entry["simulate"];
	const yaml::Node capture = entry["capture"];

	if (capture.given() && simulate.given())
		capture.fail("a camera is real or simulated; remove capture or simulate");
	else if (capture.given())
		return std::make_unique<RealHardware>(Devices::read(entry, sensor));
	else if (!simulate.given())
		capture.required("'capture: {}' on a real board, or 'simulate: {}', with any of their keys in them");

	return std::make_unique<SimulatedHardware>(sensor, simulate);
}

void readSensor(const yaml::Node &entry, Camera &camera)
{
	camera.watchdog = readWatchdog(entry["watchdog"]);
	camera.sensor = sensor::describe(entry);
	if (!camera.sensor) {
		/* Known keys, though there is nothing to check them against. */
		for (std::string_view key : { "control", "options", "capture", "simulate" })
			entry[key].ignore();
		return;
	}

	camera.sensorEntry = fmt::format("{{ sensor: {}, control: {{ bus: {} }}, options: {}{} }}",
					 entry["sensor"].dump(), entry["control"]["bus"].dump(),
					 entry["options"].dump(),
					 entry["capture"]["logic"].given() ? ", capture: { logic: {} }" : "");
	camera.tuningFile = paths::tuningFile(camera.sensor->properties().name);
	camera.simulated = entry["simulate"].given();
	camera.hardware = readHardware(entry, *camera.sensor);
}

std::optional<Camera> readCamera(const yaml::Node &entry)
{
	Camera camera;

	camera.id = entry["id"].required("the camera's name for applications").text();
	if (camera.id.empty())
		entry["id"].fail("is empty; expected the camera's name for applications");

	camera.location = entry["location"].choice<Location>({ { "front", Location::Front },
							       { "back", Location::Back },
							       { "external", Location::External } },
							     Location::External);
	camera.threads = entry["threads"].integer<unsigned int>(1, kMaxThreads, 0);

	if (entry["replay"].given())
		readReplay(entry, camera);
	else
		readSensor(entry, camera);

	camera.tuningFile = readTuningFile(entry["tuning"], camera.tuningFile);
	camera.rotation = entry["rotation"].choice<int>({ { "0", 0 }, { "90", 90 }, { "180", 180 }, { "270", 270 } },
							camera.rotation);
	if (!camera.sensor)
		return std::nullopt;
	return camera;
}

} /* namespace */

Result<Board> assemble(const yaml::Document &document)
{
	const yaml::Node root = document.root();
	root["version"].required("1").integer<int>(kVersion, kVersion, kVersion);

	const yaml::Node list = root["cameras"].required("a list of cameras, each with an id and a sensor");
	const std::vector<yaml::Node> entries = list.items();
	if (list && (entries.empty() || entries.size() > kMaxCameras)) {
		list.fail(fmt::format("has {} cameras; expected 1 to {}", entries.size(), kMaxCameras));
		return document.finish().error();
	}

	Board board;
	for (const yaml::Node &entry : entries) {
		std::optional<Camera> camera = readCamera(entry);
		if (!camera)
			continue;

		if (std::ranges::count(board, camera->id, &Camera::id))
			entry["id"].fail(
				fmt::format("'{}' names an earlier camera too; each needs its own", camera->id));
		board.push_back(std::move(*camera));
	}

	PARCAM_TRY(document.finish());
	return board;
}

Result<Board> load(const std::string &path)
{
	const Result<yaml::Document> document = yaml::Document::load(path);
	PARCAM_TRY(document);
	return assemble(*document);
}

Result<Board> simulated()
{
	std::string text = "version: 1\ncameras:\n";
	for (std::string_view name : sim::Simulator::models())
		text += fmt::format("- {{ id: sim/{0}, sensor: {0}, simulate: {{}} }}\n", name);

	const Result<yaml::Document> document = yaml::Document::parse(text, "--sim");
	PARCAM_TRY(document);
	return assemble(*document);
}

Result<Board> fromEnvironment()
{
	if (const char *path = secure_getenv(kBoardVariable); path && *path)
		return load(path);
	if (const char *sim = secure_getenv(kSimVariable); sim && strcmp(sim, "1") == 0)
		return simulated();
	if (access(paths::systemBoardFile().c_str(), F_OK) == 0)
		return load(paths::systemBoardFile());
	return Board();
}

} /* namespace parcam::board */
