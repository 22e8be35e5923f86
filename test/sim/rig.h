/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A simulated board, driven by wire traffic that the tests spell out */

#pragma once

#include <vector>

#include "parcam/sim/simulator.h"
#include "support/matchers.h"

namespace parcam::sim::test {

using Bytes = std::vector<uint8_t>;

/* A flat grey scene before a chip with no flaws. */
inline const std::string kIdealFlat = "ideal: true, scene: flat";

struct Picture {
	unsigned int at(unsigned int x, unsigned int y) const { return samples.at(size_t{ y } * width + x); }
	/* Of every step-th sample each way. */
	double mean(const Rect &area, unsigned int step = 1) const;
	double variance(const Rect &area, unsigned int step = 1) const;
	Picture crop(const Rect &area) const;

	FrameStart start;
	TimePoint end{};
	FrameTruth truth;
	unsigned int width = 0;
	std::vector<uint16_t> samples;
};

class ChipRig
{
public:
	/* The keys are those of a flow mapping. By default, the pace is free and the pins are captured. */
	ChipRig(std::string_view sensor, const std::string &keys);

	const bus::Wiring &wiring() { return simulator->wiring(); }
	capture::Receiver &receiver() { return simulator->receiver(); }
	TimePoint now() { return wiring().time->now(); }
	void sleep(Duration duration) { wiring().time->sleepFor(duration); }
	void pin(std::string_view name, bool level);
	void pulse(std::string_view name, bool level = true);
	void clock(double mhz);
	void sync(unsigned int clocksPerLine, unsigned int lines);

	/* Starts the receiver, or starts it again. */
	void capture(Size size, unsigned int bits = 8, unsigned int firstDataLine = 0,
		     Framing framing = Framing::Plain);
	/* Skips to the next frame's start. */
	FrameStart nextStart();
	/* Waits for the next frame's end, past any blank sub-frames. With no samples if none comes. */
	Picture next();
	Picture skip(unsigned int frames);

	/* One to a line. */
	std::string violations() const;

	std::unique_ptr<Simulator> simulator;

private:
	capture::Event wait();

	Raster raster_;
	FrameStart start_;
};

} /* namespace parcam::sim::test */

#define EXPECT_VIOLATION(rig, text) EXPECT_THAT((rig).violations(), testing::HasSubstr(text))
#define EXPECT_NO_VIOLATION(rig) EXPECT_EQ((rig).violations(), "")
