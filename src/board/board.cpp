/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board file, and the cameras that it assembles */

#include "parcam/board/board.h"

#include <algorithm>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "parcam/base/paths.h"
#include "parcam/board/night_switch.h"
#include "parcam/sim/module.h"

#include "real_hardware.h"
#include "replay.h"
#include "simulated_hardware.h"

namespace parcam::board {

namespace {

constexpr int kVersion = 1;
constexpr unsigned int kMaxThreads = 16;
constexpr std::string_view kNoIrCutTuning = "no-ir-cut";

std::string readTuningFile(const yaml::Node &node, const std::string &fallback)
{
	const std::string path = node.path();
	if (path.empty())
		return fallback;

	if (node.text() == kNoIrCutTuning && access(path.c_str(), F_OK) != 0)
		return paths::tuningFile(kNoIrCutTuning);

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

std::optional<NightOptions> readNight(const yaml::Node &entry)
{
	const yaml::Node node = entry["night"];
	if (!node.given())
		return std::nullopt;

	NightOptions night;
	night.mode = node["mode"].choice<NightMode>(
		{ { "auto", NightMode::Auto }, { "day", NightMode::Day }, { "night", NightMode::Night } }, night.mode);
	night.delay = node["delay"].number(0.0, 3600.0, toSeconds(night.delay)) * 1s;
	night.travel = node["travel_ms"].number(10.0, 1000.0, night.travel / 1ms) * 1ms;

	const double usualRatio = night.dayLux / night.nightLux;
	night.nightLux = node["night_lux"].number(0.001, 1e4, night.nightLux);
	night.dayLux = node["day_lux"].number(0.001, 1e5, usualRatio * night.nightLux);
	if (night.dayLux < 2 * night.nightLux)
		node["day_lux"].fail(fmt::format("would switch to and fro; expected at least {:g}, twice night_lux",
						 2 * night.nightLux));

	if (entry["simulate"].given()) {
		night.hasFilter = entry["simulate"]["ir_cut"].boolean(true);
		return night;
	}

	night.hasFilter = node["filter"] || node["coil"];
	night.hasLamp = !!node["lamp"];
	if (!night.hasFilter && !night.hasLamp)
		node.fail("names no pin; a real board needs filter, coil or lamp");
	return night;
}

ExposureTiming readTiming(const yaml::Node &entry)
{
	ExposureTiming timing;
	timing.trigger = entry["trigger"].choice<TriggerMode>(
		{ { "none", TriggerMode::None }, { "request", TriggerMode::Request }, { "pin", TriggerMode::Pin } },
		timing.trigger);

	if (const yaml::Node strobe = entry["strobe"]; strobe.given())
		timing.strobe = { strobe["rise_us"].number(0.0, 1e5, toMicroseconds(StrobeOptions().riseTime)) * 1us };
	return timing;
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
		for (std::string_view key :
		     { "control", "options", "night", "trigger", "strobe", "capture", "simulate" })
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
	camera.night = readNight(entry);
	camera.timing = readTiming(entry);

	/* An infrared lamp would be of no use behind a fixed filter. */
	if (camera.night && !camera.night->hasFilter)
		camera.tuningFile = paths::tuningFile(kNoIrCutTuning);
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

Status Camera::open() const
{
	if (!hardware)
		return {};

	PARCAM_TRY(hardware->open());
	const Status homed = night ? NightSwitch(hardware->wiring(), *night).home() : Status();
	if (!homed)
		hardware->close();
	return homed;
}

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
	const Result<const sim::Module *> module = loadModule<sim::Module>();
	PARCAM_TRY(module);

	std::string text = "version: 1\ncameras:\n";
	for (std::string_view name : (*module)->models())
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
