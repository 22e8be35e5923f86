/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The capture loop as bring-up uses it */

#pragma once

#include "parcam/sensor/instruments.h"
#include "parcam/sequencing/capture_loop.h"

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

	/* In this order. */
	Status startReceiver() { return loop_.startReceiver(sequencing::CaptureLoop::Blanks::Report); }
	Status powerUp() { return loop_.powerUp(); }
	Status startSensor(const sensor::Settings &settings) { return loop_.startSensor(settings); }
	/* All three. */
	Status start(const sensor::Settings &settings);

	struct Take {
		std::optional<FrameStart> start;
		uint32_t sequence = 0;
		/* Both are valid until the next call. */
		std::optional<capture::RasterBuffer> buffer;
		Result<capture::Frame> frame;
		/* Whether the driver holds that it has the settings asked for. */
		bool arrived = false;
	};

	/* Runs to the next frame's end, and writes the settings in each frame on the way. */
	Result<Take> take(const sensor::Settings &settings);
	/* Runs to a whole frame that has the settings, whatever the chip's delays are. */
	Result<Take> hold(const sensor::Settings &settings);

	sensor::Driver &driver() { return loop_.driver(); }
	/* The shortest exposure, at the least gain and the highest rate. */
	sensor::Settings darkest() const;

private:
	Result<Take> finish(const sequencing::Arrival &arrival, const sensor::Settings &settings);

	const sensor::Mode mode_;
	capture::Receiver &receiver_;
	Timebase &time_;
	sequencing::CaptureLoop loop_;
	std::optional<unsigned int> held_;
};

/* The lines of a raster's window that arrived whole. */
sensor::Samples unpackWindow(const Raster &sent, const capture::RasterBuffer &buffer);

} /* namespace parcam::doctor */
