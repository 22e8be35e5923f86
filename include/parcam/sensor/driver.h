/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sensor's protocol, and the truth about each of its frames */

#pragma once

#include <optional>
#include <span>
#include <string>

#include "parcam/sensor/description.h"
#include "parcam/sensor/frame_clock.h"

namespace parcam::sensor {

struct FrameState {
	/* What the frame was really taken with. */
	Settings actual;
	/*
	 * The settings that were asked for, by which it is matched to a request. The actual
	 * ones differ on a chip that cannot hit a code exactly, and in the frame length on
	 * a chip whose shutter delay is not one frame.
	 */
	Settings nominal;
	/* The actual ones, should the chip's delays not be as the driver has them. Missing if they cannot matter. */
	std::optional<SettingsByDelay> byDelay{};
	/* The measured time since the frame before, where a restart has made it other than the frame length. */
	std::optional<Duration> period{};
};

struct WriteWindow {
	TimePoint opens;
	/* The latest time to begin a write. It leaves room for the write and for jitter. */
	TimePoint closes;
};

/*
 * One thread makes all calls, in this order:
 *
 *   powerUp
 *     start
 *       for each frame: its start on the clock, at most one write, frameEnded
 *     stop
 *   powerDown
 *
 * The receiver runs before start(), so the first frame is number 0. A frame's
 * end may come before its write, or after the next frame's start; any of the
 * three may be missing when the receiver loses a frame or the thread is late.
 */
class Driver
{
public:
	virtual ~Driver() = default;

	/* Powers, resets and probes the chip, from any state, and leaves it in standby. */
	virtual Status powerUp() = 0;
	virtual Status powerDown() = 0;
	/* What powerUp() learnt about the chip that is worth a line in a log, if anything. */
	virtual std::string identity() const { return {}; }

	/* The first valid frame has the settings given. The clock is empty, and lasts until stop(). */
	virtual Status start(const Mode &mode, const Settings &first, const FrameClock &clock) = 0;
	/* Returns promptly, even in a long exposure, with the chip in standby. */
	virtual Status stop() = 0;

	/* Replaces the board file's delays, at any time. Those that the description has no option for stay. */
	virtual void setDelays(const Delays &delays) = 0;

	/* When to write in the frame that started last. */
	virtual WriteWindow writeWindow() const = 0;
	/* A write in frame N is for frame N + latency(), in all of its codes. */
	virtual unsigned int latency() const = 0;
	/*
	 * Called in every frame, changed or not. A call outside the window still
	 * keeps out of the chip's barred times, and the frames' states stay true.
	 */
	virtual Status write(const Settings &settings) = 0;

	/* The nominal settings foreseen for a frame that has not ended; none if it will be invalid. */
	virtual std::optional<Settings> expected(uint32_t sequence) const = 0;
	/* When the next frame should start, with no margin. */
	virtual TimePoint nextFrameStart() const = 0;
	/*
	 * The frame pulses from a frame's start to the next one's, as foreseen, for the
	 * last frame to start or a later one. More than 1 means blank sub-frames, which
	 * have no numbers of their own and are not reported to the driver.
	 */
	virtual unsigned int pulsesIn([[maybe_unused]] uint32_t sequence) const { return 1; }

	/*
	 * The chip's clock may have stood still until this frame, which has yet to end.
	 * The frames that a stall would have spoilt then get no state.
	 */
	virtual void stalledBefore([[maybe_unused]] uint32_t sequence) {}

	/*
	 * No state means that the frame is invalid, or that its settings cannot be
	 * known. The header is empty if the frame was lost or the chip has none.
	 */
	virtual Result<std::optional<FrameState>> frameEnded(uint32_t sequence,
							     std::span<const uint8_t> header) = 0;

	/*
	 * Gives up the long exposures under way, so that the next valid frame has
	 * these settings. Chips that cannot, and frames too short to gain by it,
	 * run to their end. Returns whether anything was broken off.
	 */
	virtual Result<bool> breakOff([[maybe_unused]] const Settings &settings) { return false; }

	/* Before start(). Returns whether the chip can wait idle, and if so start() leaves it that way. */
	virtual bool startIdle() { return false; }
	/* No frame follows the one being read out. Call it again to load the settings that the next will need. */
	virtual Status idle([[maybe_unused]] const Settings &next) { return {}; }
	/* From idle. The first exposure begins within the call, and frames follow until idle(). */
	virtual Status expose([[maybe_unused]] const Settings &settings) { return {}; }

	/* For bring-up: a serial word as it is, bit n as Dn. The frames after it are unaccounted for. */
	virtual Status sendWord([[maybe_unused]] uint64_t word)
	{
		return error(ENOTSUP, "the sensor has no serial word");
	}
};

} /* namespace parcam::sensor */
