/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices an application that waits for frames which will never come */

#pragma once

#include <optional>
#include <string>

#include <libcamera/base/timer.h>

#include "parcam/base/units.h"

namespace parcam::pipeline {

/*
 * libcamera can tell an application that a stream has failed only by cancelling its requests.
 * cam, libcamerasrc and Picamera2 take no notice of that, and wait for ever.
 *
 * There is one for each camera, in the pipeline handler's thread.
 */
class HangGuard
{
public:
	explicit HangGuard(std::string camera);

	/* With the frame duration, if the application has asked for the shortest on offer and no other. */
	void started(std::optional<Duration> atHighestRate);
	void queued() { requests_++; }
	void failed();
	void stopped();
	/* The application has configured or released the camera, so it does not hang. */
	void movedOn() { rateTimer_.stop(); }

private:
	enum class State : uint8_t {
		Stopped,
		Streaming,
		Failed,
	};

	void nameHighestRate();
	void interruptProgram();
	void endProgram();

	static inline unsigned int streamingCameras = 0;

	const std::string camera_;
	State state_ = State::Stopped;
	unsigned int requests_ = 0;
	unsigned int failedStreams_ = 0;
	bool interrupted_ = false;
	std::optional<Duration> atHighestRate_;

	libcamera::Timer rateTimer_;
	libcamera::Timer failureTimer_;
	libcamera::Timer quitTimer_;
};

} /* namespace parcam::pipeline */
