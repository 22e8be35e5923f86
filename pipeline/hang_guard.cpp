/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Notices an application that waits for frames which will never come */

#include "pipeline/hang_guard.h"

#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "pipeline/environment.h"
#include "pipeline/log.h"

namespace parcam::pipeline {

namespace {

/* An application that heeds a cancelled request stops the camera within this. */
constexpr std::chrono::milliseconds kTimeToStop = 2s;
/* Once interrupted, it may first have files to finish. */
constexpr std::chrono::milliseconds kTimeToQuit = 10s;
/* rpicam-apps restarts a failed stream without end. */
constexpr unsigned int kMostFailedStreams = 3;

/* libcamerasrc stops at its first frame if the caps' rate was out of reach, and then tells nobody. */
constexpr unsigned int kRequestsByFirstFrame = 8;
constexpr std::chrono::milliseconds kTimeToMoveOn = 1s;

/* cam and gst-launch take an interrupt for a good end. glibc lets an exit handler change the status. */
void turnSuccessToFailure(int status, [[maybe_unused]] void *argument)
{
	if (status == EXIT_SUCCESS)
		exit(EXIT_FAILURE);
}

} /* namespace */

HangGuard::HangGuard(std::string camera)
	: camera_(std::move(camera))
{
	rateTimer_.timeout.connect(this, &HangGuard::nameHighestRate);
	failureTimer_.timeout.connect(this, &HangGuard::interruptProgram);
	quitTimer_.timeout.connect(this, &HangGuard::endProgram);
}

void HangGuard::started(std::optional<Duration> atHighestRate)
{
	movedOn();
	state_ = State::Streaming;
	streamingCameras++;
	requests_ = 0;
	atHighestRate_ = atHighestRate;
}

void HangGuard::failed()
{
	state_ = State::Failed;
	streamingCameras--;

	if (!getenv(kInterruptVariable))
		return;
	if (++failedStreams_ < kMostFailedStreams)
		failureTimer_.start(kTimeToStop);
	else
		interruptProgram();
}

void HangGuard::stopped()
{
	failureTimer_.stop();
	quitTimer_.stop();
	if (std::exchange(state_, State::Stopped) != State::Streaming)
		return;

	streamingCameras--;
	failedStreams_ = 0;
	if (atHighestRate_ && requests_ <= kRequestsByFirstFrame)
		rateTimer_.start(kTimeToMoveOn);
}

void HangGuard::nameHighestRate()
{
	const double rate = 1.0 / toSeconds(atHighestRate_.value());
	LOG(Parcam, Warning) << fmt::format("{}: the highest rate at this size is {:.1f} fps. libcamerasrc hangs if "
					    "its caps ask for more; give it framerate={}/1 or less",
					    camera_, rate, static_cast<int>(rate));
}

/* As its user would with Ctrl-C, so that it can close its files. */
void HangGuard::interruptProgram()
{
	if (streamingCameras) {
		failureTimer_.start(kTimeToStop);
		return;
	}

	LOG(Parcam, Error) << camera_ << ": interrupting the program, which would wait for ever. "
			   << "parcam run --keep-running leaves it alone";
	on_exit(turnSuccessToFailure, nullptr);

	/* A shell script's background jobs ignore SIGINT. Yet cam, which reads it from a signalfd, still gets it. */
	struct sigaction action{};
	sigaction(SIGINT, nullptr, &action);
	const bool ignored = action.sa_handler == SIG_IGN;

	const bool again = std::exchange(interrupted_, true);
	kill(getpid(), ignored && again ? SIGTERM : SIGINT);
	if (ignored && !again)
		failureTimer_.start(kTimeToStop);
	else
		quitTimer_.start(kTimeToQuit);
}

/* libcamerasrc deadlocks if a request wakes its task just as the pipeline stops. */
void HangGuard::endProgram()
{
	LOG(Parcam, Error) << camera_ << ": ending the program, which has not stopped the camera "
			   << kTimeToQuit / 1s << " s after the interrupt";
	_exit(EXIT_FAILURE);
}

} /* namespace parcam::pipeline */
