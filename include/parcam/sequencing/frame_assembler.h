/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* From a receiver's pulses and buffers to a sensor's frames */

#pragma once

#include <condition_variable>
#include <mutex>
#include <thread>

#include "parcam/capture/deframer.h"
#include "parcam/capture/sub_frames.h"
#include "parcam/sensor/driver.h"

namespace parcam::sequencing {

/* A frame that has ended. Its buffer is the caller's to release, and the rest is valid until the next wait. */
struct Arrival {
	uint32_t sequence = 0;
	std::optional<capture::RasterBuffer> buffer;
	/* Null if no picture was found. */
	capture::Frame *frame = nullptr;
	/* What is wrong with it and what to check, unless it is whole. */
	std::string_view damage;
	/* It queued behind others, so the receiver may have had no buffer for the frames before it. */
	bool behind = false;

	std::span<const uint8_t> header() const { return frame ? frame->header : std::span<const uint8_t>(); }
	sensor::FrameClock::Outcome outcome() const
	{
		using enum sensor::FrameClock::Outcome;
		return !buffer ? Missing : (damage.empty() ? Whole : Damaged);
	}
};

/*
 * Deframes each buffer on a thread of its own, so that the caller is free to time
 * writes. So a frame may arrive some time after the next has started.
 */
class FrameAssembler
{
public:
	struct Event {
		std::optional<FrameStart> start{};
		sensor::FrameClock::Source source = sensor::FrameClock::Source::Event;
		std::optional<Arrival> arrival{};
		/* The receiver had nothing to report. */
		bool silent = false;
	};

	/* The receiver runs until this is destroyed. The driver forecasts sub-frames; if null, there are none. */
	FrameAssembler(capture::Receiver &receiver, const Raster &raster, const sensor::Driver *driver);
	~FrameAssembler();

	/* It may also return early with no event. */
	Result<Event> wait(TimePoint deadline);
	/* The frames that have ended, and that wait() has yet to report. */
	size_t backlog() const { return queued_ - reported_; }
	bool frameIsNext() { return subFrames_.frameIsNext(); }

private:
	/* Only the deframing thread assigns the result, so its memory is allocated and freed there. */
	struct Job {
		Arrival arrival;
		Result<capture::Frame> result = Error();
	};

	Job &job(size_t number) { return jobs_[number % jobs_.size()]; }
	void queue(const capture::FrameEnd &end);
	Event report(Job &done);
	void deframe(Job &next);
	void run();

	capture::Receiver &receiver_;
	const bool expectsBlanks_;
	capture::SubFrames subFrames_;
	/* One for each buffer, since a frame's rows may lie in its deframer. */
	std::vector<capture::Deframer> deframers_;
	std::array<Job, 24> jobs_;
	size_t reported_ = 0;

	/* Guards these three. */
	std::mutex mutex_;
	size_t queued_ = 0;
	size_t deframed_ = 0;
	bool ending_ = false;
	std::condition_variable changed_;
	std::thread thread_;
};

} /* namespace parcam::sequencing */
