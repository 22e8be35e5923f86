/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The way of each request, from start() to stop() */

#include "pipeline/session.h"

#include <thread>

#include <libcamera/control_ids.h>

#include <libcamera/internal/framebuffer.h>
#include <libcamera/internal/request.h>

#include "pipeline/formats.h"
#include "pipeline/log.h"

namespace parcam::pipeline {

namespace {

using libcamera::FrameMetadata;

/* An application that queues cancelled requests again must not spin. */
constexpr std::chrono::milliseconds kFailurePace = 30ms;
/* Longer than an application that streams keeps all its buffers. */
constexpr std::chrono::milliseconds kStarvation = 3s;

unsigned int ispThreads(const board::Camera &camera, Size size)
{
	/* Below this, waking a thread costs more than it saves. */
	constexpr size_t kPixelsPerThread = 250000;
	constexpr unsigned int kMostUseful = 4;

	if (camera.threads)
		return camera.threads;
	return std::clamp<unsigned int>(size.area() / kPixelsPerThread, 1,
					std::clamp(std::thread::hardware_concurrency(), 1U, kMostUseful));
}

} /* namespace */

Session::Session(libcamera::PipelineHandler &handler, const board::Camera &camera, IpaLink &ipa, Timing &timing,
		 ActiveStreams streams)
	: handler_(handler), camera_(camera), ipa_(ipa), timing_(timing), streams_(std::move(streams))
{
	failureTimer_.timeout.connect(this, &Session::cancelNextRequest);
	starvationTimer_.timeout.connect(this, &Session::starved);
}

Session::~Session()
{
	halt();
	failureTimer_.stop();
	ipa_.stop();

	for (const Job &job : std::exchange(jobs_, {}))
		handler_.cancelRequest(job.request);
}

Status Session::start(std::unique_ptr<sequencing::CaptureThread> capture, const sensor::Mode &mode, const Setup &setup)
{
	const unsigned int threads = ispThreads(camera_, mode.format.size);
	const isp::Config config{ mode.format, setup.mirror, setup.outputs, threads, mode.rowSkip, setup.transpose };
	mode_ = mode;

	Result<std::unique_ptr<Processor>> processor = Processor::create(config, ipa_.params(), ipa_.statistics());
	PARCAM_TRY(processor);
	processor_ = std::move(*processor);
	processor_->done.connect(this, &Session::rendered);

	if (camera_.night)
		night_.emplace(camera_.hardware->wiring(), *camera_.night);

	capture_ = std::move(capture);
	PARCAM_TRY(capture_->begin());
	captureReady_.emplace(capture_->fd(), libcamera::EventNotifier::Read);
	captureReady_->activated.connect(this, &Session::captured);

	ipa_.planChanged.connect(this, &Session::planChanged);
	ipa_.frameTaken.connect(this, &Session::frameTaken);
	ipa_.framePassed.connect(this, &Session::framePassed);
	ipa_.failed.connect(this, &Session::fail);

	return {};
}

Status Session::queue(libcamera::Request *request, const libcamera::ControlList &controls)
{
	Job job{ request, {} };

	for (const auto &[stream, buffer] : request->buffers()) {
		const Result<std::shared_ptr<const Mapping>> mapping = mappings_.map(*buffer, stream->configuration());
		/* The other buffers would fare no better, and the application would wait for them. */
		if (!mapping && mapping.error().code == ENOMEM && capture_)
			fail(mapping.error());
		PARCAM_TRY(mapping);

		if (stream == streams_.raw)
			job.destinations.raw = *mapping;
		else
			job.destinations.processed.at(std::ranges::find(streams_.processed, stream) -
						      streams_.processed.begin()) = *mapping;
	}

	if (streams_.raw)
		job.destinations.rawDepth = rawDepth(streams_.raw->configuration().pixelFormat);
	jobs_.push_back(std::move(job));
	starvationTimer_.stop();

	timing_.queue(request->sequence(), controls);
	if (capture_)
		ipa_.queueRequest(request->sequence(), controls);
	else if (!failureTimer_.isRunning())
		failureTimer_.start(kFailurePace);

	return {};
}

void Session::planChanged(const sequencing::Plan &plan)
{
	/* A picture without its lamp or its filter is better than none. */
	if (const Status switched = night_ ? night_->set(plan.night) : Status(); !switched)
		report(camera_.id, switched.error());

	capture_->mailbox().setPlan(timing_.paced(plan));
}

void Session::captured()
{
	Result<std::optional<sequencing::Capture>> capture = capture_->take();
	if (!capture)
		fail(capture.error());
	if (!capture || !*capture)
		return;

	captures_.push_back(std::move(**capture));
	if (captures_.size() == 1)
		beginFrame();
}

void Session::beginFrame()
{
	processor_->meter(captures_.front().rows);
	ipa_.processFrame(captures_.front().request, captures_.front().info);
}

void Session::frameTaken(const libcamera::ControlList &metadata)
{
	jobs_.front().metadata = metadata;
	processor_->queue(captures_.front().rows, jobs_.front().destinations);
}

void Session::framePassed()
{
	processor_->pass(captures_.front().rows);
	endFrame();
}

void Session::endFrame()
{
	capture_->mailbox().release(captures_.front().buffer);
	captures_.pop_front();
	if (!captures_.empty())
		beginFrame();
}

void Session::rendered(Status status)
{
	namespace controls = libcamera::controls;

	if (!status) {
		fail(status.error());
		return;
	}

	sequencing::FrameInfo frame = captures_.front().info;
	frame.start += captures_.front().paused;
	const std::optional<Duration> period = captures_.front().period;
	endFrame();

	libcamera::ControlList &reported = compat::writableMetadata(*jobs_.front().request);
	reported.merge(jobs_.front().metadata);
	if (period)
		reported.set(controls::FrameDuration, std::llround(toMicroseconds(*period)));
	timing_.report(jobs_.front().request->sequence(), frame, reported);
	reported.set(controls::SensorTimestamp, wire::nanoseconds(frame.start));
	const Duration skew = mode_.runningAs(frame.settings.frame).lineDuration * (mode_.format.size.height - 1);
	reported.set(controls::draft::SensorRollingShutterSkew, std::llround(skew.count()));
	complete(frame);
}

void Session::complete(const sequencing::FrameInfo &info)
{
	libcamera::Request *request = jobs_.front().request;
	jobs_.pop_front();

	for (const auto &[stream, buffer] : request->buffers()) {
		FrameMetadata &metadata = buffer->_d()->metadata();
		metadata.status = FrameMetadata::FrameSuccess;
		metadata.sequence = info.sequence;
		metadata.timestamp = wire::nanoseconds(info.edge.value_or(info.start));

		const std::vector<unsigned int> bytes = bytesInPlanes(*buffer, stream->configuration());
		for (size_t i = 0; i < bytes.size(); i++)
			metadata.planes()[i].bytesused = bytes[i];

		handler_.completeBuffer(request, buffer);
	}

	/* With a trigger or a single buffer, pauses are the application's way. */
	if (jobs_.empty() && camera_.timing.trigger == board::TriggerMode::None &&
	    request->buffers().begin()->first->configuration().bufferCount > 1)
		starvationTimer_.start(kStarvation);

	handler_.completeRequest(request);
}

/* No fault, but a pipeline that waits for more frames before it returns one would hang in silence. */
void Session::starved()
{
	LOG(Parcam, Info) << camera_.id << ": no request for " << kStarvation / 1s
			  << " s, so frames are dropped. If an encoder holds all the buffers, turn its lookahead off, "
			     "as with x264enc tune=zerolatency";
	starvationTimer_.timeout.disconnect(this);
}

void Session::fail(Error failure)
{
	failure.message += ". Requests are cancelled until the camera is stopped and started again";
	report(camera_.id, failure);

	halt();
	failureTimer_.start(kFailurePace);
	failed.emit();
}

/* Not FrameError: cam and libcamerasrc would take the unfilled buffer for a picture. */
void Session::cancelNextRequest()
{
	if (jobs_.empty())
		return;

	libcamera::Request *request = jobs_.front().request;
	jobs_.pop_front();
	failureTimer_.start(kFailurePace);
	handler_.cancelRequest(request);
}

/* After this, nothing arrives from the other threads or from the IPA. */
void Session::halt()
{
	ipa_.planChanged.disconnect(this);
	ipa_.frameTaken.disconnect(this);
	ipa_.framePassed.disconnect(this);
	ipa_.failed.disconnect(this);

	if (captureReady_)
		captureReady_->setEnabled(false);

	/* The processor reads the receiver's buffers, so it goes first. */
	processor_.reset();
	capture_.reset();
	captures_.clear();

	if (const Status parked = night_ ? night_->park() : Status(); !parked)
		report(camera_.id, parked.error());
	night_.reset();
	thread()->removeMessages(this);
}

} /* namespace parcam::pipeline */
