/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A sensor's frames. After a fault it brings the stream back, or gives up in bounded time */

#include "live_source.h"

#include "log.h"
#include "replay_source.h"

namespace parcam::sequencing {

namespace {

/*
 * Resets go on for this long for one fault, and number at least kMinAttempts however slow the frames.
 * Requests wait meanwhile, which is the only way that every client outlives a loose cable.
 */
constexpr Duration kPatience = 10s;
constexpr unsigned int kMinAttempts = 3;
constexpr unsigned int kMaxAttempts = 100;
/* Faults that take turns must not keep requests waiting for ever. */
constexpr unsigned int kMaxFaults = 8;
/* Long enough for the supplies to fall, short enough not to hold up stop(). */
constexpr std::chrono::milliseconds kPause = 100ms;

} /* namespace */

std::unique_ptr<FrameSource> FrameSource::create(const board::Camera &camera, const sensor::Mode &mode)
{
	if (camera.clip)
		return std::make_unique<ReplaySource>(camera, mode);
	return std::make_unique<LiveSource>(camera, mode);
}

Result<std::optional<Capture>> LiveSource::next()
{
	Result<std::optional<Capture>> capture = sequencer_.next();
	for (; !capture; capture = sequencer_.next())
		PARCAM_TRY(recover(capture.error()));

	if (*capture && (*capture)->request && std::exchange(faults_, 0))
		LOG(Parcam, Info) << camera_.id << ": the stream has resumed";
	return capture;
}

Status LiveSource::recover(const Error &fault)
{
	if (!camera_.watchdog.reset)
		return error(fault.code, "{}. The board file's watchdog.reset forbids a reset", fault.message);

	if (!faults_)
		LOG(Parcam, Warning) << camera_.id << ": " << fault.message << ". Resetting the sensor";

	Status status = fault;
	while (!status) {
		PARCAM_TRY(allowReset(status.error()));
		status = sequencer_.restart(kPause);
	}

	return {};
}

Status LiveSource::allowReset(const Error &fault)
{
	const TimePoint now = camera_.hardware->wiring().time->now();

	if (!faults_)
		firstFault_ = now;

	/* A reset has failed only if the same kind of fault comes back. Another kind gets its own time. */
	if (!faults_ || fault.code != faultCode_) {
		if (++faults_ > kMaxFaults && now - firstFault_ > kPatience)
			return error(fault.code, "{}. {} faults in a row left no frame", fault.message, faults_);

		faultCode_ = fault.code;
		faultBegan_ = now;
		attempts_ = 0;
	}

	const bool overdue = attempts_ >= kMinAttempts && now - faultBegan_ > kPatience;
	if (overdue || attempts_ == kMaxAttempts)
		return error(fault.code, "{}. {} resets did not help", fault.message, attempts_);

	attempts_++;
	return {};
}

} /* namespace parcam::sequencing */
