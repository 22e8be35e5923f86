/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sensor and its receiver, run by hand */

#pragma once

#include <optional>
#include <vector>

#include "parcam/board/board.h"
#include "parcam/capture/deframer.h"
#include "parcam/sensor/driver.h"
#include "parcam/sensor/instruments.h"

namespace parcam::doctor {

/*
 * The pipeline's sequencer hands over good frames only. Bring-up needs the bad
 * ones too, and each step of the start on its own.
 */
class Bench
{
public:
	/* The camera's hardware is open. */
	Bench(const board::Camera &camera, const sensor::Mode &mode);
	~Bench();

	Bench(const Bench &) = delete;
	Bench &operator=(const Bench &) = delete;

	/* In this order. */
	Status startReceiver();
	Status powerUp();
	Status startSensor(const sensor::Settings &settings);
	/* All three. */
	Status start(const sensor::Settings &settings);

	struct Ending {
		std::optional<FrameStart> start;
		uint32_t sequence = 0;
		/* Valid until the next call. */
		std::optional<capture::RasterBuffer> buffer;
	};

	/* Runs to the next frame's end, and writes the settings in each frame on the way. */
	Result<Ending> next(const sensor::Settings &settings);

	struct Take : Ending {
		/* Valid until the next call. */
		Result<capture::Frame> frame;
		/* Whether the driver holds that it has the settings asked for. */
		bool arrived = false;
	};

	/* The same, with the frame deframed and the driver told of its end. */
	Result<Take> take(const sensor::Settings &settings);
	/* Runs to a whole frame that has the settings, whatever the chip's delays are. */
	Result<Take> hold(const sensor::Settings &settings);

	sensor::Driver &driver() { return *driver_; }
	/* The shortest exposure, at the least gain and the highest rate. */
	sensor::Settings darkest() const;

private:
	const sensor::Mode mode_;
	capture::Receiver &receiver_;
	Timebase &time_;
	std::unique_ptr<sensor::Driver> driver_;
	capture::Deframer deframer_;

	bool powered_ = false;
	bool writeDue_ = false;
	std::vector<FrameStart> starts_;
	std::optional<unsigned int> held_;
};

/* The lines of a raster's window that arrived whole. */
sensor::Samples unpackWindow(const Raster &sent, const capture::RasterBuffer &buffer);

} /* namespace parcam::doctor */
