/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The board file, and the cameras that it assembles */

#pragma once

#include <memory>
#include <string>
#include <vector>

#include "parcam/base/night.h"
#include "parcam/base/yaml.h"
#include "parcam/board/hardware.h"
#include "parcam/replay/clip.h"
#include "parcam/sensor/description.h"

namespace parcam::board {

inline constexpr size_t kMaxCameras = 32;

/* What parcam run tells the pipeline handler through the environment. */
inline constexpr const char *kBoardVariable = "PARCAM_BOARD";
inline constexpr const char *kSimVariable = "PARCAM_SIM";

enum class Location : uint8_t {
	Front,
	Back,
	External,
};

/* What the watchdog takes for a fault of the sensor, and whether it may then reset it. */
struct WatchdogRules {
	bool silence = true;
	bool unusableFrames = true;
	bool stalls = true;
	bool blackLevel = true;
	bool reset = true;
};

/* What a frame's exposure waits for. */
enum class TriggerMode : uint8_t {
	None,
	Request,
	Pin,
};

struct StrobeOptions {
	/* Its name in the wiring. */
	static constexpr std::string_view kPin = "strobe";

	/* From the pin's rise to steady light. */
	Duration riseTime = 100us;
};

/* They apply to applications. Bring-up and calibration run the sensor freely, in the room's light. */
struct ExposureTiming {
	TriggerMode trigger = TriggerMode::None;
	std::optional<StrobeOptions> strobe{};
};

enum class ReplayPace : uint8_t {
	Realtime,
	Free,
};

struct Camera {
	/* Claims its devices, if it has any. */
	Status open() const;
	void close() const
	{
		if (hardware)
			hardware->close();
	}

	std::string id;
	std::unique_ptr<sensor::Description> sensor;
	/* YAML from which sensor::fromEntry() makes the same description again. */
	std::string sensorEntry;
	std::string tuningFile;
	/* Its pictures come, or came, through the simulator's lens. */
	bool simulated = false;
	Location location = Location::External;
	/* In degrees, as libcamera's Rotation property. */
	int rotation = 0;
	/* For the ISP. Zero leaves the choice to the pipeline. */
	unsigned int threads = 0;

	/* A camera has hardware, real or simulated, or else a clip to replay. */
	std::unique_ptr<Hardware> hardware;
	WatchdogRules watchdog;
	ExposureTiming timing{};
	std::optional<NightOptions> night{};
	std::shared_ptr<const replay::Clip> clip{};
	ReplayPace replayPace = ReplayPace::Free;
};

inline capture::ReceiverFormat receiverFormat(const sensor::Mode &mode)
{
	return { .raster = mode.raster,
		 .cfa = mode.format.cfa,
		 .pixelRate = mode.pixelRate,
		 .readoutDuration = mode.readoutDuration,
		 .lineDuration = mode.lineDuration,
		 .firstRowDelay = mode.firstRowDelay,
		 .windowClock = mode.waveform ? std::optional(mode.waveform->windowClock) : std::nullopt };
}

using Board = std::vector<Camera>;

/* These check the whole file, and open no device. */
Result<Board> load(const std::string &path);
Result<Board> assemble(const yaml::Document &document);

/* One simulated camera for each sensor, named sim/SENSOR. */
Result<Board> simulated();

/* A camera that replays a file or a folder, as fast as its frames are taken. */
Result<Camera> replayed(const std::string &path, const image::RawHints &hints, std::optional<double> blackLevel);

/* The board that the environment names, or else the system's. It may have no cameras. */
Result<Board> fromEnvironment();

} /* namespace parcam::board */
