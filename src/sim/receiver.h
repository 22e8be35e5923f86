/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The simulated receiver: captures a chip's frames, and sets the pace */

#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>

#include "chip.h"
#include "line_writer.h"
#include "models/tc358746.h"
#include "night_optics.h"
#include "options.h"
#include "trace.h"
#include "trigger_pins.h"

namespace parcam::sim {

class Receiver final : public capture::Receiver, public Process
{
public:
	/* The options' scene and light may change between frames. The bridge may be null. */
	Receiver(Timeline &timeline, PixelArray &array, NightOptics &night, const StrobeLamp &strobe,
		 BridgeModel *bridge, Trace &trace, Faults &faults, const Options &options);

	/* Called at each start, which it can fail, and at each stop. */
	std::function<Status()> toggled;

	Status start(const capture::ReceiverFormat &format) override;
	capture::Storage storage() const override { return storage_; }
	void stop() override;
	Status rewind() override;
	Result<capture::Event> wait(TimePoint deadline) override;
	void wake() override;
	void release(unsigned int index) override;

	TimePoint due() const override;
	void run() override;

	void setDemand(Demand demand);

	void startFrame(std::shared_ptr<const BusFrame> frame);
	/* Of the frame under way. While the receiver is stopped, that of a frame 0. */
	View currentView() const;
	std::optional<uint32_t> frameAt(uint32_t pulse) const;
	/* When the frame that was delivered last ended. */
	TimePoint lastEnd() const { return lastEnd_; }
	std::optional<FrameTruth> truth(uint32_t sequence) const;
	/* Since the last start. */
	std::optional<Readout> lastValidReadout() const;
	/* A stream does not outlive its device: waits fail until the next start. */
	void detach() { detached_ = running_; }

private:
	struct Reception {
		std::shared_ptr<const BusFrame> frame;
		View view;
		uint32_t pulse = 0;
		/* What befalls it on the way, and the share of its lines that comes before the damage. */
		std::optional<Fault> fault{};
		double intact = 1.0;
	};

	struct Notice {
		TimePoint time;
		bool end;
		Reception capture;
	};

	struct Buffer {
		/* Samples of either width. */
		std::vector<uint16_t> memory;
		bool held = false;
	};

	bool freePace() const { return options_.pace == Pace::Free; }
	View viewAt(uint32_t sequence, Duration time) const;
	Size pulsesOf(const BusFrame &frame) const;
	unsigned int linesOf(const Reception &capture) const;
	void announce();
	void finish();
	void damage(Reception &capture);
	void garble(const Reception &capture, unsigned int line);

	void forgetFrames();
	void catchUp();
	bool sleep(TimePoint until);
	/* At the free pace, sleeps for as long as the demand says. True if a wake() ended that. */
	bool awaitCaller(TimePoint deadline);
	capture::Event deliver();
	std::optional<capture::RasterBuffer> fillBuffer(const Reception &capture);
	bool crossesBridge(const BusFrame &frame);
	bool drawLines(const Reception &capture, LineWriter &writer);
	void drawStream(const Reception &capture, LineWriter &writer);

	Timeline &timeline_;
	PixelArray &array_;
	NightOptics &night_;
	const StrobeLamp &strobe_;
	BridgeModel *bridge_;
	Trace &trace_;
	Faults &faults_;
	const Options &options_;
	const ReceiverRules &rules_;
	Random delays_;

	bool running_ = false;
	bool detached_ = false;
	Demand demand_ = Demand::Full;
	/* An application that has once let its queue run low is not waited for until it fills it. */
	bool queueKeptFull_ = true;
	Raster raster_;
	capture::Storage storage_;
	std::array<Buffer, kBufferCount> buffers_;
	std::vector<uint16_t> samples_;

	/* The latest frames, without the blank ones. */
	std::deque<Reception> history_;
	/* What is under way, and when its start will be reported, unless it has been. */
	std::optional<Reception> current_;
	TimePoint announcement_ = kNever;
	uint32_t pulses_ = 0;
	TimePoint lastEnd_{};
	TimePoint firstStart_{};
	std::deque<Notice> notices_;

	std::mutex mutex_;
	std::condition_variable wakeUp_;
	bool woken_ = false;
};

} /* namespace parcam::sim */
