/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs a sensor and its receiver together, from one event to the next */

#include "parcam/sequencing/capture_loop.h"

namespace parcam::sequencing {

using sensor::FrameClock;

CaptureLoop::CaptureLoop(const sensor::Description &sensor, board::Hardware &hardware, const sensor::Mode &mode)
	: hardware_(hardware), mode_(mode), driver_(sensor.createDriver(hardware.wiring()))
{
}

Status CaptureLoop::startReceiver(Blanks blanks)
{
	PARCAM_TRY(hardware_.receiver().start(board::receiverFormat(mode_)));
	assembler_.emplace(hardware_.receiver(), mode_.raster, blanks == Blanks::LeaveOut ? driver_.get() : nullptr);
	return {};
}

Status CaptureLoop::powerUp()
{
	powered_ = true;
	return driver_->powerUp();
}

Status CaptureLoop::startSensor(const sensor::Settings &first)
{
	streaming_ = true;
	PARCAM_TRY(hardware_.receiver().rewind());
	return driver_->start(mode_, first, clock_);
}

Status CaptureLoop::stop()
{
	const Status stopped = std::exchange(streaming_, false) ? driver_->stop() : Status();
	const Status unpowered = std::exchange(powered_, false) ? driver_->powerDown() : Status();
	if (assembler_) {
		assembler_.reset();
		hardware_.receiver().stop();
	}

	clock_ = { mode_.lineDuration, mode_.readoutDuration };
	writeIsDue_ = false;
	return stopped ? unpowered : stopped;
}

void CaptureLoop::setMode(const sensor::Mode &mode)
{
	mode_ = mode;
	clock_ = { mode_.lineDuration, mode_.readoutDuration };
}

Result<FrameAssembler::Event> CaptureLoop::wait(TimePoint deadline, Demand demand)
{
	clock_.expect(driver_->nextFrameStart());
	hardware_.setDemand(backlog() ? Demand::None : demand);

	const std::optional<FrameStart> predicted = clock_.prediction();
	const bool ahead = predicted && predicted->time > hardware_.wiring().time->now();
	const bool due = predicted && !ahead && assembler_->frameIsNext();

	Result<FrameAssembler::Event> event =
		assembler_->wait(ahead || due ? std::min(deadline, predicted->time) : deadline);
	PARCAM_TRY(event);
	if (due && event->silent)
		*event = { predicted, FrameClock::Source::Prediction };

	if (event->start) {
		if (!clock_.started(*event->start, event->source))
			event->start.reset();
		clock_.expect(driver_->nextFrameStart());
		writeIsDue_ |= event->start.has_value();
	}

	if (const std::optional<Arrival> &arrival = event->arrival)
		clock_.ended(arrival->sequence, arrival->outcome());
	return event;
}

Status CaptureLoop::write(const sensor::Settings &settings)
{
	writeIsDue_ = false;
	return driver_->write(settings);
}

std::optional<uint32_t> CaptureLoop::abandonOverdueFrame()
{
	if (clock_.underWay().size() <= capture::Receiver::kBufferCount + backlog())
		return std::nullopt;

	clock_.ended(clock_.underWay().front().start.sequence, FrameClock::Outcome::Missing);
	return clock_.nextToEnd() - 1;
}

} /* namespace parcam::sequencing */
