/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame-by-frame part of a driver for a chip that latches its settings */

#pragma once

#include "parcam/sensor/driver.h"

#include "latch_history.h"

namespace parcam::sensor {

/*
 * Holds back the codes with the shorter delay, so that all the codes of one
 * write() show in one frame, and answers for each frame from the latch history.
 * A family adds the bus traffic, and records it there.
 */
class LatchedDriver : public Driver
{
public:
	Status start(const Mode &mode, const Settings &first, const FrameClock &clock) final;
	void setDelays(const Delays &delays) override;
	WriteWindow writeWindow() const override;
	unsigned int latency() const final;
	Status write(const Settings &settings) final;

	std::optional<Settings> expected(uint32_t sequence) const override;
	TimePoint nextFrameStart() const final;
	void stalledBefore(uint32_t sequence) override;
	Result<std::optional<FrameState>> frameEnded(uint32_t sequence,
						     std::span<const uint8_t> header) final;

protected:
	struct Protocol {
		Delays delays;
		/* 1 if a write in its window latches in the next frame, 0 if in its own. */
		unsigned int lead = 1;
		/* After a start, whatever they latch. */
		unsigned int invalidFrames = 0;
		/* The least time to allow for a write. A quarter of it is for a thread that wakes late. */
		Duration writeTime{};

		Duration jitter() const { return writeTime / 4; }
		Duration busTime() const { return writeTime - jitter(); }
	};

	LatchedDriver(const bus::Wiring &wiring, const Protocol &protocol);

	/* The chip is in standby. It calls beginStream(). */
	virtual Status startChip(const Mode &mode, const Settings &first) = 0;
	/* Puts the codes in the chip, for the latch of lastFrame() + lead. */
	virtual Status send(const Settings &codes) = 0;

	/* How long a frame's longest write takes at the bus's measured speed, if the driver measures it. */
	virtual Duration measuredBusTime() const { return {}; }
	Duration busTime() const { return std::max(protocol_.busTime(), measuredBusTime()); }
	Duration writeTime() const { return busTime() + protocol_.jitter(); }

	/* For a frame that has ended. The default is what the latch history says. */
	virtual Result<std::optional<FrameState>> stateOf(uint32_t sequence, std::span<const uint8_t> header);

	/* A delay that leaves the frame's settings unknown counts as the one in force. */
	SettingsByDelay settingsByDelay(uint32_t sequence, const Settings &inForce) const;

	/* Forgets the last stream. Returns the first settings as the chip will take them. */
	Settings beginStream(const Mode &mode, const Settings &first, Duration latchBegin, Duration latchEnd);
	/* Returns whether there was a stream. */
	bool endStream() { return std::exchange(streaming_, false); }
	bool streaming() const { return streaming_; }

	/* Whether it is one of the first frames of the stream, or after a stall. */
	bool invalid(uint32_t sequence) const { return sequence < runningSince_ + protocol_.invalidFrames; }

	/* Drops all scheduled settings. No write() will reach a latch before the one given. */
	void reschedule(const Settings &settings, uint32_t firstOpenLatch);
	/* The first latch that a write() yet to come can reach. */
	uint32_t firstOpenLatch() const { return std::max(firstOpenLatch_, lastFrame() + protocol_.lead); }
	/* The settings that were asked of a frame. */
	const Settings &wanted(uint32_t sequence) const;
	uint32_t lastFrame() const { return latches_.lastStart() ? latches_.lastStart()->sequence : 0; }

	/* Waits for the window to open, and for any latch that the write could touch to pass. */
	void awaitClearTime();
	/* Records a write that ends now, and passes its status on. A failed one spoils its frames. */
	Status recorded(Status status, TimePoint begin, LatchHistory::Write write);

	const bus::Wiring &wiring_;
	Timebase &time_;
	Protocol protocol_;

	Mode mode_;
	LatchHistory latches_;

private:
	struct ScheduledSettings {
		uint32_t sequence;
		Settings settings;
	};

	const FrameClock *clock_ = nullptr;
	/* More than any latency. */
	Ring<ScheduledSettings, 16> schedule_;
	uint32_t runningSince_ = 0;
	uint32_t firstOpenLatch_ = 0;
	uint32_t framesEnded_ = 0;
	bool streaming_ = false;
};

/* The chip's master clock, where the board can switch it. The rate is the real one. */
Status enableClock(const Description &description, const bus::Wiring &wiring, Frequency rate);
Status disableClock(const bus::Wiring &wiring);

/* Fails unless the board wires the control bus and every pin that the sensor needs. */
Status checkWiring(const Description &description, const bus::Wiring &wiring);

} /* namespace parcam::sensor */
