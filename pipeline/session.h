/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The way of each request, from start() to stop() */

#pragma once

#include <deque>
#include <memory>

#include <libcamera/base/event_notifier.h>
#include <libcamera/base/object.h>
#include <libcamera/base/timer.h>

#include <libcamera/request.h>

#include "parcam/board/night_switch.h"
#include "parcam/sequencing/capture_thread.h"

#include "pipeline/buffers.h"
#include "pipeline/configuration.h"
#include "pipeline/ipa_link.h"
#include "pipeline/processor.h"
#include "pipeline/timing.h"

namespace parcam::pipeline {

/* The streams in use. */
struct ActiveStreams {
	const libcamera::Stream *raw = nullptr;
	/* In the order of the ISP's outputs. */
	std::vector<const libcamera::Stream *> processed;
};

/*
 * A request goes to the IPA, whose plan goes to the frame source, which gives
 * its frame. Then, one frame at a time: the frame is metered, the IPA computes
 * its parameters, and the processor fills the buffers. The IPA may instead pass
 * the frame over, and the request then waits for another.
 *
 * It lives in the pipeline handler's thread, and signals from the others queue up there.
 */
class Session final : public libcamera::Object
{
public:
	/* The IPA has been started, and the session stops it. */
	Session(libcamera::PipelineHandler &handler, const board::Camera &camera, IpaLink &ipa, Timing &timing,
		ActiveStreams streams);
	/* Stops everything, then cancels the requests that are left. */
	~Session() override;

	Status start(std::unique_ptr<sequencing::CaptureThread> capture, const sensor::Mode &mode, const Setup &setup);
	Status queue(libcamera::Request *request, const libcamera::ControlList &controls);

	/* From then on, every request is cancelled. */
	libcamera::Signal<> failed;

private:
	struct Job {
		libcamera::Request *request;
		Processor::Destinations destinations;
		libcamera::ControlList metadata{};
	};

	void planChanged(const sequencing::Plan &plan);
	void captured();
	void beginFrame();
	void frameTaken(const libcamera::ControlList &metadata);
	void rendered(Status status);
	void framePassed();
	void endFrame();
	void complete(const sequencing::FrameInfo &info);
	void starved();

	void fail(Error failure);
	void cancelNextRequest();
	void halt();

	libcamera::PipelineHandler &handler_;
	const board::Camera &camera_;
	IpaLink &ipa_;
	Timing &timing_;
	const ActiveStreams streams_;

	std::unique_ptr<sequencing::CaptureThread> capture_;
	std::optional<libcamera::EventNotifier> captureReady_;
	std::unique_ptr<Processor> processor_;
	std::optional<board::NightSwitch> night_;
	MappingCache mappings_;
	sensor::Mode mode_;

	/* The first of the captures is the one in hand. If it is taken, it is the first job's. */
	std::deque<Job> jobs_;
	std::deque<sequencing::Capture> captures_;
	libcamera::Timer starvationTimer_;

	libcamera::Timer failureTimer_;
};

} /* namespace parcam::pipeline */
