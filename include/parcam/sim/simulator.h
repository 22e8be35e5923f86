/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated board: one chip model, its optics, buses and receiver */

#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "parcam/base/demand.h"
#include "parcam/base/result.h"
#include "parcam/base/yaml.h"
#include "parcam/bus/bus.h"
#include "parcam/bus/timed_pins.h"
#include "parcam/capture/receiver.h"

namespace parcam::sim {

struct Flicker {
	/* The light's own: twice that of the mains. */
	Frequency rate{ 100.0 };
	/* The light swings between 1 - depth and 1 + depth times its mean. */
	double depth = 0.0;
};

struct Light {
	/* The illuminance of the scene. */
	double lux = 400.0;
	/* In kelvins. */
	double temperature = 5000.0;
	Flicker flicker{};
	/* The sun and a filament give a black body's infrared. LEDs and fluorescent tubes give none. */
	bool thermal = true;
	/* The board's infrared lamp, while it is on, gives green pixels as much as this many lux would. */
	double lampLux = 50.0;
};

/* What really happened in a frame, whatever a driver believes. */
struct FrameTruth {
	/* The other figures mean little in an invalid frame. */
	bool valid = false;
	Duration exposure{};
	/* As the datasheet counts it: 3 dB is 1.41, even where that is the least. */
	double gain = 1.0;
	/* The mean of an unlit pixel before clipping, in codes of the chip's bit depth. */
	double blackLevel = 0.0;
	Flips flips{};
	Light light{};
	/* The share of the lens that the IR-cut filter had left. */
	double filterOut = 0.0;
	bool lampOn = false;
	/* Of its frame pulse, and the end of its last line. */
	TimePoint start{};
	TimePoint end{};
};

/* What the driver of a CSI-2 receiver's bridge must know of the board. */
struct BridgeWires {
	/* RESX, or null if it is tied high. */
	bus::Pin *reset = nullptr;
	/* The level of the sync signals between lines and frames. */
	bool highPulses = false;
};

/*
 * Simulated time moves only in the timebase's sleeps, in bus traffic and in the
 * receiver's wait(), on the caller's thread. At the realtime pace sleeps and
 * waits hold it back to the system's time, and the receiver's start() and rewind()
 * catch up with that. All calls belong on one thread, except for the receiver's wake().
 */
class Simulator
{
public:
	/* How many frames back truth() reaches. */
	static constexpr unsigned int kTruthFrames = 256;

	/*
	 * Reads a camera's simulate mapping. Errors, an unreadable scene among them,
	 * go to the node's document, for its finish() to report; the result is null
	 * if there is no such model or scene. Cheap: the work of preparing a scene
	 * waits for the receiver's start.
	 */
	static std::unique_ptr<Simulator> create(std::string_view sensor, const yaml::Node &simulate);
	/* The sensors that have a model. A driver may come before its model. */
	static std::vector<std::string_view> models();

	virtual ~Simulator() = default;

	/* As with 'pace: free', whatever the board file says. Call it before the camera is opened. */
	virtual void runFree() = 0;
	/* At the free pace, the receiver's waits hold time still by this. It is Full after the receiver's start. */
	virtual void setDemand(Demand demand) = 0;

	/* Every bus and pin that the chip has. */
	virtual const bus::Wiring &wiring() = 0;
	virtual bus::EdgeInput &triggerInput() = 0;
	/* Makes the board's sync pulses run by themselves, as from a counter on the chip's clock. */
	virtual void fixSync(const bus::SyncGenerator::Timing &timing) = 0;
	/* If there is a bridge, it is on the wiring's I2C bus, and no frame passes until it is programmed. */
	virtual std::optional<BridgeWires> bridge() = 0;
	virtual capture::Receiver &receiver() = 0;
	/*
	 * The same without its driver, for a real one to take that place. It takes only
	 * windows that it can capture as they are, and a start's time is its event's.
	 */
	virtual capture::Receiver &receiverHardware() = 0;

	/* Nothing happens by itself before this time, which may be TimePoint::max(). */
	virtual TimePoint nextDue() const = 0;

	/* The datasheet's rules that were broken so far, up to the first thousand times. */
	virtual std::span<const std::string> violations() const = 0;

	/* "chart", "flat", "stripes" or a picture's file, from the next frame that starts. */
	virtual Status setScene(const std::string &scene) = 0;
	/* From the next frame that starts, in place of the board file's light and its steps. */
	virtual void setLight(const Light &light) = 0;

	/* The number of the frame that began with one of the receiver's pulses. None for a blank sub-frame. */
	virtual std::optional<uint32_t> frameAt(uint32_t pulse) const = 0;
	/* Of a frame since the receiver's last start. Final once the frame has ended. */
	virtual std::optional<FrameTruth> truth(uint32_t sequence) const = 0;
};

} /* namespace parcam::sim */
