/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A driver and its chip's model, in the loop that a pipeline handler runs */

#pragma once

#include <random>

#include "parcam/capture/sub_frames.h"
#include "parcam/sim/simulator.h"

#include "fake_wiring.h"

namespace parcam::test {

/* Fails the test on any violation, and on any state that is not the model's truth. */
class DriverRig
{
public:
	struct FrameRecord {
		uint32_t sequence = 0;
		TimePoint start{};
		/* From the write() that was for it, and from expected() after that. */
		std::optional<sensor::Settings> asked{};
		std::optional<sensor::Settings> foreseen{};
		std::optional<sensor::FrameState> state{};
	};

	explicit DriverRig(const std::string &keys, const std::string &simulateKeys = {});
	~DriverRig();

	sensor::Driver &driver() { return *driver_; }
	const sensor::Laws &laws() const { return *mode.laws; }
	const sim::Simulator &simulator() const { return *simulator_; }
	Timebase &time() { return *wiring.time; }

	/* Powers up the first time. */
	void start(const sensor::Settings &first);
	void stop();

	/* Returns the frames that ended. */
	std::vector<FrameRecord> run(size_t count);
	/* Up to the first frame with a state. */
	FrameRecord nextValid();
	/* Runs the loop for a time. */
	void runFor(Duration duration);

	sensor::Settings settingsFor(Duration exposure, double gain = 1.0) const;
	/* Spread over all codes, in frames of up to a few nominal periods. */
	sensor::Settings randomSettings();
	double uniform() { return std::uniform_real_distribution<>()(random_); }

	std::unique_ptr<sensor::Description> description;
	sensor::Mode mode;
	bus::Wiring wiring;

	/* What each write() asks for. start() makes it the first settings. */
	std::function<sensor::Settings()> settings;
	/* Sees the buffer of each frame that has a state. */
	std::function<void(const FrameRecord &, const capture::RasterBuffer &)> inspect;
	/* The chances of a write up to two frames late, and of a lost start or header. */
	double lateness = 0.0;
	double loss = 0.0;
	/* The error of the frames' timestamps. */
	Duration uncertainty{};
	/* The chip's delays, while the driver has others. */
	std::optional<sensor::Delays> trueDelays;

private:
	/* Returns false if nothing happened by the deadline. */
	bool step(TimePoint deadline);
	void started(const FrameStart &start);
	void write();
	void ended(const capture::FrameEnd &end);
	void checkTruth(const FrameRecord &frame);

	std::unique_ptr<sim::Simulator> simulator_;
	/* It is given no forecasts, so it takes each start as reported. */
	sensor::FrameClock clock_{ {}, {} };
	std::unique_ptr<sensor::Driver> driver_;
	std::mt19937 random_{ 1 };

	std::optional<capture::SubFrames> subFrames_;
	std::optional<TimePoint> writeAt_;
	uint32_t current_ = 0;
	std::map<uint32_t, FrameRecord> frames_;
	std::vector<FrameRecord> ended_;
};

} /* namespace parcam::test */
