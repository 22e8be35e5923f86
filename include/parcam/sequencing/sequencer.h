/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Times the writes to a sensor, and matches its frames to requests */

#pragma once

#include "parcam/sequencing/capture_loop.h"
#include "parcam/sequencing/frame_source.h"
#include "parcam/sequencing/pacer.h"
#include "parcam/sequencing/watchdog.h"
#include "parcam/trigger/strobe.h"
#include "parcam/trigger/trigger.h"

namespace parcam::sequencing {

/*
 * In each frame the sequencer writes the settings of the first request that no
 * frame under way will serve. That is only a forecast: a request gets a frame
 * when the driver confirms the frame's settings. So a late write, a lost frame
 * or a shallow queue costs frames, and never gives one the wrong label.
 *
 * One thread makes all calls, and allocates nothing while the stream runs. Others use the mailbox.
 */
class Sequencer
{
public:
	/* The camera's hardware is open. */
	Sequencer(const board::Camera &camera, const sensor::Mode &mode, const board::ExposureTiming &timing = {});

	Mailbox &mailbox() { return mailbox_; }

	/* Readies the receiver and the sensor, which starts with the first request's settings. */
	Status start();
	/* Runs the sensor until a request has its frame or one is due for metering, or until an interrupt. */
	Result<std::optional<Capture>> next();
	/* After an error: stops, pauses and starts again. Waiting requests and the count of frames carry on. */
	Status restart(std::chrono::milliseconds pause);
	/* Leaves the sensor in standby, and without power if the board can. */
	void stop();

private:
	/* What the driver is asked to give a frame. */
	struct Order {
		sensor::Settings settings;
		unsigned int channel = 0;
		uint32_t sequence = 0;
	};

	/* How the frames under way are expected to serve the requests. */
	struct Forecast {
		/* For the first request that they leave without a frame, if any. */
		std::optional<Order> unserved;
		/* For the request that waits behind a next frame which nobody wants, if any. */
		std::optional<Order> blocked;
		/* Whether the unserved request has had its trigger. */
		bool triggered = false;
		std::optional<trigger::Exposure> toLight;
	};

	void readMail();
	Demand demand() const;
	const sensor::Mode *wantedStep() const;

	static Order orderFor(const Target &target, unsigned int turn);
	const sensor::Settings &place(const Order &order, uint32_t sequence);
	std::optional<unsigned int> channelOf(uint32_t sequence, const sensor::Settings &settings) const;
	bool serves(const Target &target, unsigned int turn, uint32_t sequence, const sensor::Settings &settings) const;
	trigger::Exposure exposureOf(const FrameStart &start, const sensor::Settings &settings) const;
	/* With a limit, only the frames before that one count. */
	Forecast forecast(std::optional<uint32_t> limit = {}) const;
	TimePoint overdueTime() const;
	TimePoint writeTime() const;
	Status steer();
	Status steerIdleChip();

	Status frameStarted();
	Result<std::optional<Capture>> frameEnded(const Arrival &arrival);
	Result<std::optional<Capture>> examine(const Arrival &arrival);
	void checkRate(sensor::FrameCode length);
	Status skip(uint32_t sequence, std::string_view reason);

	const board::Camera &camera_;
	const sensor::Mode mode_;
	/* That mode, or the one of its clock steps that the chip is set to. */
	const sensor::Mode *running_ = &mode_.runningAs({});
	capture::Receiver &receiver_;
	Timebase &time_;
	CaptureLoop loop_{ *camera_.sensor, *camera_.hardware, *running_ };
	sensor::Driver &driver_ = loop_.driver();
	const sensor::FrameClock &clock_ = loop_.clock();
	Mailbox mailbox_{ [this] { receiver_.wake(); } };
	Watchdog watchdog_{ mode_, camera_.watchdog };
	Pacer pacer_{ *mode_.laws };
	trigger::Trigger trigger_;
	trigger::Strobe strobe_;

	/* Without the requests that have their frames. */
	Plan plan_;
	std::optional<uint32_t> lastServed_;
	/* The channel that the next request gets, if it has two. */
	unsigned int turn_ = 0;
	Ring<Order, 16> orders_;
	TimePoint lastCaptured_{};
	unsigned int heldBuffers_ = 0;
	/* The frames before the last restart. */
	uint32_t sequenceBase_ = 0;

	/* For a chip that waits idle for its triggers: the call that last set it going. */
	sensor::Range<TimePoint> lastRun_;
	bool canIdle_ = false;
	bool idle_ = false;

	bool interrupted_ = false;
	bool brokenOff_ = false;
	bool warnedOfRate_ = false;
};

} /* namespace parcam::sequencing */
