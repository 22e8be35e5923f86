/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera that replays a clip */

#include "replay.h"

#include "parcam/base/paths.h"

namespace parcam::board {

namespace {

Status attachClip(Camera &camera, const std::string &path, const replay::ClipOptions &options)
{
	const Result<std::shared_ptr<const replay::Clip>> clip = replay::Clip::open(path, options);
	PARCAM_TRY(clip);

	const sensor::Recording &recording = (*clip)->recording();
	camera.clip = *clip;
	camera.sensor = sensor::describe(recording);
	camera.sensorEntry = recording.entry();
	camera.tuningFile = paths::tuningFile(sensor::isKnown(recording.model) ? recording.model : "uncalibrated");
	camera.simulated = recording.simulated;
	camera.rotation = image::rotationOf((*clip)->orientation());
	return {};
}

/* The raw reader's messages name the options of parcam develop. */
std::string withKeysForOptions(std::string message)
{
	for (const std::string_view option : { " --format", " --size", " --stride" }) {
		for (size_t at = message.find(option); at != std::string::npos; at = message.find(option, at))
			message.replace(at, 3, " replay.");
	}
	return message;
}

} /* namespace */

void readReplay(const yaml::Node &entry, Camera &camera)
{
	for (std::string_view key : { "sensor", "control", "options", "watchdog", "night", "trigger", "strobe",
				      "capture", "simulate" }) {
		if (entry[key].given())
			entry[key].fail("a camera that replays has no sensor; remove this key, or replay");
	}

	const yaml::Node node = entry["replay"];
	const yaml::Node frames = node["frames"].required("a raw file, or a folder of them");

	replay::ClipOptions options;
	options.hints = { node["format"].text(), node["size"].text() };
	if (const yaml::Node stride = node["stride"])
		options.hints.stride = stride.integer<size_t>(1, 1000000, 1);
	if (const yaml::Node level = node["black_level"])
		options.blackLevel = level.number(0.0, UINT16_MAX, 0.0);
	options.frameDuration = 1s / node["fps"].number(0.001, 10000.0, 1s / options.frameDuration);
	camera.replayPace = node["pace"].choice<ReplayPace>(
		{ { "realtime", ReplayPace::Realtime }, { "free", ReplayPace::Free } }, ReplayPace::Realtime);

	if (!frames)
		return;
	if (const Status status = attachClip(camera, frames.path(), options); !status)
		frames.fail(withKeysForOptions(status.error().message));
}

Result<Camera> replayed(const std::string &path, const image::RawHints &hints, std::optional<double> blackLevel)
{
	Camera camera;
	camera.id = path;
	PARCAM_TRY(attachClip(camera, path, { hints, blackLevel }));
	return camera;
}

} /* namespace parcam::board */
