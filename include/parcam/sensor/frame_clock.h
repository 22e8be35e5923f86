/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* When a stream's frames started, how they ended, and how fast the sensor runs */

#pragma once

#include <optional>
#include <span>

#include "parcam/base/ring.h"
#include "parcam/base/timebase.h"

namespace parcam::sensor {

/*
 * The one record of frame timing. It takes the receiver's timestamps and the driver's
 * forecasts, and by comparing them works out the sensor's rate and how far each
 * timestamp can be trusted. The driver, the watchdog and the sequencer only read it.
 */
class FrameClock
{
public:
	/* What a kernel adds to a timestamp at the most: usually, and when it is busy. */
	static constexpr Duration kUsualJitter = 250us;
	static constexpr Duration kBusyJitter = 5ms;

	enum class Source : uint8_t {
		/* The receiver's frame-start interrupt. */
		Event,
		/* The timestamp of the filled buffer, which comes too late for the frame's write. */
		Buffer,
		/* The forecast, until that buffer replaces it. */
		Prediction,
	};

	enum class Outcome : uint8_t {
		Whole,
		Damaged,
		/* Without a buffer, perhaps only because the processor is behind. */
		Missing,
	};

	struct Frame {
		/* As reported, and widened so that it holds the true edge even if the timestamp is late. */
		FrameStart start;
		FrameStart widened;
		Source source = Source::Event;
		std::optional<Outcome> outcome;

		/* Its number less that of the entry before: 1 unless frames were lost, and 0 for the first. */
		uint32_t step = 0;
		/* The driver's forecast: of the start, of each period since the entry before, and of all so far. */
		TimePoint forecast;
		Duration period{};
		Duration elapsed{};
		/* The driver restarted the chip in that period, or gave it another length than the one before. */
		bool restarted = false;
		bool newLength = false;

		/* The start if the timestamp is late, and for how many more frames the forecast outranks them. */
		TimePoint earliest;
		unsigned int trust = 0;

		/* Across a longer gap, the numbers may be a receiver's guess. */
		bool counted() const { return step >= 1 && step <= 4; }
	};

	FrameClock(Duration line, Duration readout)
		: line_(line), readout_(readout)
	{
	}

	/* The driver's forecast of the next start. If it changes within a frame, the chip was restarted. */
	void expect(TimePoint forecast);
	/* Returns false if this only corrects the last frame's start. */
	bool started(FrameStart start, Source source = Source::Event);
	void ended(uint32_t sequence, Outcome outcome);

	/* The latest frames, oldest first, and those of them that have yet to end. */
	std::span<const Frame> frames() const { return frames_; }
	std::span<const Frame> underWay() const { return { from(nextToEnd_), frames_.end() }; }
	const Frame *last() const { return frames_.empty() ? nullptr : &frames_.back(); }
	const Frame *find(uint32_t sequence) const;
	uint32_t nextToEnd() const { return nextToEnd_; }

	/* Measured time over forecast time, once enough frames have shown it. Above 1, the sensor is slow. */
	std::optional<double> rate() const { return rateIsSettled_ ? std::optional(rate_) : std::nullopt; }
	/* How much later the second frame started than the first, the forecasts and the rate imply. */
	Duration lag(const Frame &first, const Frame &second) const;
	/* The next start, for a receiver that reports none in time. None unless the forecasts have been good. */
	std::optional<FrameStart> prediction() const;

private:
	const Frame *from(uint32_t sequence) const;
	void estimateRate();
	double usualError() const;
	Duration bufferUncertainty(const Frame &frame);
	Duration clearLateness(Frame &frame) const;
	Duration slightLateness(const Frame &frame) const;

	Duration line_;
	Duration readout_;

	/* Far more than can be under way at once. */
	Ring<Frame, 32> frames_;
	uint32_t nextToEnd_ = 0;
	std::optional<TimePoint> forecast_;
	bool restarted_ = false;
	double rate_ = 1.0;
	bool rateIsSettled_ = false;
	/* How far the latest buffers' timestamps missed their forecasts, in periods. */
	Ring<double, 8> errors_;
};

} /* namespace parcam::sensor */
