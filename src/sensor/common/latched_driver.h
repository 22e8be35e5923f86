/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The frame-by-frame part of a driver for a chip that latches its settings */

#pragma once

#include <deque>

#include "parcam/sensor/driver.h"

#include "frame_log.h"

namespace parcam::sensor {

/*
 * Holds back the codes with the shorter delay, so that all the codes of one
 * write() show in one frame, and answers for each frame from the log. A family
 * adds the bus traffic, and logs it.
 */
class LatchedDriver : public Driver
{
public:
	Status frameStarted(const FrameStart &start) final;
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
		/* The least to allow. A quarter of it is for the jitter of a caller that aims at the window's close. */
		Duration writeTime{};

		Duration jitter() const { return writeTime / 4; }
		Duration busTime() const { return writeTime - jitter(); }
	};

	LatchedDriver(const bus::Wiring &wiring, const Protocol &protocol);

	/* Puts the codes in the chip, for the latch of lastFrame() + lead. */
	virtual Status send(const Settings &codes) = 0;

	/* How long a frame's longest write takes at the bus's measured speed, if the driver measures it. */
	virtual Duration measuredBusTime() const { return {}; }
	Duration busTime() const { return std::max(protocol_.busTime(), measuredBusTime()); }
	Duration writeTime() const { return busTime() + protocol_.jitter(); }

	/* For a frame of a stream that has ended. The default is what the log says. */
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

	/* Drops all earlier wishes. No write() will reach a latch before the one given. */
	void reschedule(const Settings &settings, uint32_t firstOpenLatch);
	/* The first latch that a write() yet to come can reach. */
	uint32_t firstOpenLatch() const { return firstOpenLatch_; }
	/* The settings that were asked of a frame. */
	const Settings &wanted(uint32_t sequence) const;
	uint32_t lastFrame() const { return log_.lastStart() ? log_.lastStart()->sequence : 0; }

	/* Waits for the window to open, and for any latch that the write could touch to pass. */
	void awaitClearTime();
	/* Logs a write that ends now, and passes its status on. A failed one spoils its frames. */
	Status logged(Status status, TimePoint begin, FrameLog::Write write);

	const bus::Wiring &wiring_;
	Timebase &time_;
	Protocol protocol_;

	Mode mode_;
	FrameLog log_;

private:
	struct Wish {
		uint32_t sequence;
		Settings settings;
	};

	std::deque<Wish> wishes_;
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
