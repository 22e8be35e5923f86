/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The receiver of a real board */

#include <algorithm>
#include <poll.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/ioctl.h>
#include <sys/stat.h>

#include <libcamera/base/unique_fd.h>

#include "parcam/capture/v4l2.h"

#include "buffer_queue.h"
#include "log.h"
#include "window.h"

namespace parcam::capture {

namespace v4l2 {

LOG_DEFINE_CATEGORY(ParcamCapture)

namespace {

/* Keeps a distant deadline within what a timespec can hold. */
constexpr Duration kLongestPoll = 1h;

/* What lives from start() to stop(), on the thread that calls them. */
struct Stream {
	explicit Stream(const Route &route)
		: nodes(route)
	{
	}

	Storage storage;
	Nodes nodes;
	std::optional<BufferQueue> buffers;
	std::optional<EventQueue> events;
	int syncFd = -1;
};

class RouteReceiver final : public V4l2Receiver
{
public:
	RouteReceiver(const V4l2Options &options, Route route, Device lock, libcamera::UniqueFD wakeUp)
		: options_(options), route_(std::move(route)), lock_(std::move(lock)), wakeUp_(std::move(wakeUp))
	{
	}

	Status holdPower() override;
	std::string route() const override { return route_.toString(); }

	Status start(const ReceiverFormat &format) override;
	Storage storage() const override { return stream_->storage; }
	void stop() override { stream_.reset(); }
	Status rewind() override;
	Result<Event> wait(TimePoint deadline) override;
	void wake() override { eventfd_write(wakeUp_.get(), 1); }
	RasterBuffer fetch(const RasterBuffer &buffer) override { return stream_->buffers->fetch(buffer); }
	void release(unsigned int index) override;

private:
	Status startBuffers(Stream &stream, const Raster &raster) const;
	Status collect();
	void collectFrameSyncs();
	Result<bool> sleep(TimePoint until);

	V4l2Options options_;
	Route route_;
	Device lock_;
	Device power_;
	libcamera::UniqueFD wakeUp_;
	std::unique_ptr<Stream> stream_;
};

Status RouteReceiver::holdPower()
{
	if (route_.links.empty() || route_.source()->deviceNode().empty())
		return {};

	Result<Device> source = Device::open(route_.source()->deviceNode(), kSubdeviceNode);
	PARCAM_TRY(source);
	power_ = std::move(*source);
	return {};
}

Status RouteReceiver::start(const ReceiverFormat &format)
{
	if (stream_)
		return error(EBUSY, "{}: already started", route_.video);

	const Raster &raster = format.raster;
	const unsigned int depth = options_.busWidth ? options_.busWidth : raster.bitDepth;
	if (depth < raster.bitDepth || (depth > raster.bitDepth && depth < raster.firstDataLine + raster.bitDepth))
		return error(EINVAL,
			     "wrong format: the mode has {} bits from data line {}, but capture.bus_width is {}; leave "
			     "the mode out of options.modes",
			     raster.bitDepth, raster.firstDataLine, depth);

	auto stream = std::make_unique<Stream>(route_);
	PARCAM_TRY(route_.enable());
	PARCAM_TRY(stream->nodes.open());

	const Result<Storage> storage = stream->nodes.configure(format, depth);
	PARCAM_TRY(storage);

	stream->storage = *storage;
	stream->storage.heldUntilNextStart = stream->nodes.traits().stamp == EventQueue::Stamp::NextStart;
	PARCAM_TRY(startBuffers(*stream, raster));

	/* A stream has no more lines than its raster, so only other frames wait for those that rounding adds. */
	const bool waits = stream->nodes.traits().countsLines && !raster.wraps();
	stream->events.emplace(format, options_.startDelay.value_or(StartDelay()),
			       waits ? storage->size.height - raster.size.height : 0);

	stream_ = std::move(stream);
	return {};
}

Status RouteReceiver::startBuffers(Stream &stream, const Raster &raster) const
{
	const DriverTraits &traits = stream.nodes.traits();

	Status status = stream.buffers.emplace(stream.nodes.video(), raster, stream.storage).allocate();
	if (!status && status.error().code == ENOMEM && traits.circular && raster.mostLines > raster.gate.height)
		return error(ENOMEM, "{}, or {}", status.error().message, kFewerLinesCure);
	PARCAM_TRY(status);

	/* A node that can also capture metadata is an image's only once it has buffers. */
	stream.syncFd = stream.nodes.subscribeToFrameSync();

	status = stream.buffers->start();
	if (status || status.error().code != EINVAL || traits.laneQuerySubdev.empty() || route_.links.size() < 2)
		return status;

	const std::string &between = route_.links.front()->sink()->entity()->name();
	if (between == traits.laneQuerySubdev)
		return status;

	return error(EINVAL,
		     "{}: cannot start streaming: the {} driver asks pad 0 of '{}' for its CSI-2 lanes, and that pad "
		     "is the bridge's input; connect parcam,source straight to the receiver, as parcam-rpi.dtso does, "
		     "and let parcam drive the bridge, with capture.bridge",
		     route_.video, traits.driver, between);
}

Status RouteReceiver::rewind()
{
	if (!stream_)
		return {};

	PARCAM_TRY(collect());
	for (unsigned int index = 0; index < kBufferCount; index++)
		release(index);

	stream_->events->rewind(systemTimebase().now());
	return {};
}

void RouteReceiver::release(unsigned int index)
{
	if (stream_)
		stream_->buffers->release(index);
}

void RouteReceiver::collectFrameSyncs()
{
	/* A subdevice's node blocks when it has no event. */
	pollfd pending{ stream_->syncFd, POLLPRI, 0 };
	v4l2_event event = {};

	while (poll(&pending, 1, 0) > 0 && (pending.revents & POLLPRI) &&
	       ioctl(pending.fd, VIDIOC_DQEVENT, &event) == 0) {
		const TimePoint time(event.timestamp.tv_sec * 1s + event.timestamp.tv_nsec * 1ns);
		stream_->events->frameSync(event.u.frame_sync.frame_sequence, time);
	}
}

Status RouteReceiver::collect()
{
	for (;;) {
		Result<std::optional<EventQueue::Filled>> dequeued = stream_->buffers->dequeue();
		PARCAM_TRY(dequeued);

		/* After the buffer, so that its frame's start is sure to be among them. */
		collectFrameSyncs();

		std::optional<EventQueue::Filled> &frame = *dequeued;
		if (!frame)
			return {};

		if (options_.stampsAtStart)
			frame->stamp = EventQueue::Stamp::Start;
		else if (frame->stamp == EventQueue::Stamp::End)
			frame->stamp = stream_->nodes.traits().stamp;

		if (!stream_->events->filled(*frame) && frame->buffer)
			release(frame->buffer->index);
	}
}

/* Until the time, or until the driver has news. Returns whether wake() was called. */
Result<bool> RouteReceiver::sleep(TimePoint until)
{
	std::array<pollfd, 3> fds{ {
		{ wakeUp_.get(), POLLIN, 0 },
		{ stream_ ? stream_->nodes.video().fd() : -1, POLLIN, 0 },
		{ stream_ ? stream_->syncFd : -1, POLLPRI, 0 },
	} };

	const Duration left = std::clamp(until - systemTimebase().now(), Duration(), kLongestPoll);
	const timespec timeout =
		libcamera::utils::duration_to_timespec(std::chrono::ceil<std::chrono::nanoseconds>(left));
	if (ppoll(fds.data(), fds.size(), &timeout, nullptr) < 0 && errno != EINTR)
		return error(errno, "{}: cannot wait for a frame: {}", route_.video, strerror(errno));

	if ((fds[1].revents | fds[2].revents) & (POLLERR | POLLHUP | POLLNVAL))
		return error(ENODEV,
			     "{}: the device has gone or failed; check that its driver is still bound, and read the "
			     "kernel's log",
			     route_.video);

	eventfd_t count = 0;
	return fds[0].revents && eventfd_read(wakeUp_.get(), &count) == 0;
}

Result<Event> RouteReceiver::wait(TimePoint deadline)
{
	for (;;) {
		if (stream_) {
			PARCAM_TRY(collect());

			const Event event = stream_->events->take();
			if (!std::holds_alternative<NoEvent>(event))
				return event;
		}

		if (systemTimebase().now() >= deadline)
			return NoEvent();

		const Result<bool> woken = sleep(deadline);
		PARCAM_TRY(woken);
		if (*woken)
			return NoEvent();
	}
}

} /* namespace */

} /* namespace v4l2 */

std::optional<dev_t> findVideoDevice(const V4l2Options &options)
{
	const Result<v4l2::Route> route = v4l2::Route::find(options);

	struct stat status = {};
	if (!route || stat(route->video.c_str(), &status) != 0 || !S_ISCHR(status.st_mode))
		return std::nullopt;
	return status.st_rdev;
}

Result<std::unique_ptr<V4l2Receiver>> V4l2Receiver::open(const V4l2Options &options)
{
	Result<v4l2::Route> route = v4l2::Route::find(options);
	PARCAM_TRY(route);

	Result<Device> video = Device::open(route->video, v4l2::kVideoNode);
	PARCAM_TRY(video);

	libcamera::V4L2Capability capability = {};
	if (ioctl(video->fd(), VIDIOC_QUERYCAP, &capability) < 0 || !capability.isVideoCapture() ||
	    !capability.hasStreaming())
		return openError(route->video, v4l2::kVideoNode, ENOTTY);
	PARCAM_TRY(video->lock());

	libcamera::UniqueFD wakeUp(eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
	if (!wakeUp.isValid())
		return error(errno, "cannot make an eventfd: {}; raise the limit on open files", strerror(errno));

	return std::make_unique<v4l2::RouteReceiver>(options, std::move(*route), std::move(*video), std::move(wakeUp));
}

} /* namespace parcam::capture */
