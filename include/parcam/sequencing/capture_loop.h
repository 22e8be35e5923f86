/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a sensor and its receiver together, from one event to the next */

#pragma once

#include "parcam/board/board.h"
#include "parcam/sequencing/frame_assembler.h"

namespace parcam::sequencing {

/* It keeps the frame clock, and judges nothing: its user says what to write and when, and which frames to keep. */
class CaptureLoop
{
public:
	/* What becomes of the blank sub-frames of a long exposure. Bring-up must see every buffer. */
	enum class Blanks : uint8_t {
		LeaveOut,
		Report,
	};

	/* The hardware is open. */
	CaptureLoop(const sensor::Description &sensor, board::Hardware &hardware, const sensor::Mode &mode);
	~CaptureLoop() { std::ignore = stop(); }

	/* In this order: on some boards the receiver's driver supplies the sensor's clock. */
	Status startReceiver(Blanks blanks = Blanks::LeaveOut);
	Status powerUp();
	Status startSensor(const sensor::Settings &first);
	/* Undoes all three, whatever fails, and takes back the buffers. */
	Status stop();
	/* While stopped. */
	void setMode(const sensor::Mode &mode);

	/* The event has a start only for a new frame. The driver is yet to be told of an arrival. */
	Result<FrameAssembler::Event> wait(TimePoint deadline, Demand demand = Demand::Full);
	/* Whether the last frame to start has yet to have its write. */
	bool writeIsDue() const { return writeIsDue_; }
	Status write(const sensor::Settings &settings);
	/* Stops waiting for the oldest frame under way if it is long past its end. Returns its number. */
	std::optional<uint32_t> abandonOverdueFrame();

	bool streaming() const { return streaming_; }
	size_t backlog() const { return assembler_->backlog(); }
	const sensor::FrameClock &clock() const { return clock_; }
	sensor::Driver &driver() const { return *driver_; }

private:
	board::Hardware &hardware_;
	sensor::Mode mode_;
	sensor::FrameClock clock_{ mode_.lineDuration, mode_.readoutDuration };
	const std::unique_ptr<sensor::Driver> driver_;
	/* While the receiver runs. */
	std::optional<FrameAssembler> assembler_;
	bool powered_ = false;
	bool streaming_ = false;
	bool writeIsDue_ = false;
};

} /* namespace parcam::sequencing */
