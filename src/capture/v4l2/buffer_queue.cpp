/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A video node's buffers, mapped once */

#include "buffer_queue.h"

#include <algorithm>
#include <pthread.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "log.h"

namespace parcam::capture::v4l2 {

namespace {

/*
 * Raspberry Pi OS links the first to the heap that suits the model's receiver.
 * The others are the contiguous heap, whose name depends on the kernel's version
 * and on where its size is set.
 */
constexpr std::array kHeaps{ "vidbuf_cached", "default_cma_region", "linux,cma", "reserved" };
constexpr DeviceKind kHeapNode{ "a dma-buf heap", "check that the kernel has CONFIG_DMABUF_HEAPS_CMA" };

/* One plane, in the single- or the multi-planar interface. */
struct Descriptor : v4l2_buffer {
	Descriptor(v4l2_buf_type bufferType, v4l2_memory memoryType, unsigned int number = 0)
		: v4l2_buffer{}
	{
		index = number;
		type = bufferType;
		memory = memoryType;
		if (multiPlanar()) {
			length = 1;
			m.planes = &plane;
		}
	}

	Descriptor(const Descriptor &) = delete;

	bool multiPlanar() const { return V4L2_TYPE_IS_MULTIPLANAR(type); }
	size_t size() const { return multiPlanar() ? plane.length : length; }
	off_t mapOffset() const { return multiPlanar() ? plane.m.mem_offset : m.offset; }

	std::span<const uint8_t> payload(std::span<const uint8_t> whole) const
	{
		whole = whole.first(std::min<size_t>(whole.size(), multiPlanar() ? plane.bytesused : bytesused));
		return whole.subspan(std::min<size_t>(whole.size(), plane.data_offset));
	}

	TimePoint time() const
	{
		const TimePoint now = systemTimebase().now();
		if ((flags & V4L2_BUF_FLAG_TIMESTAMP_MASK) != V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC)
			return now;
		return std::min(now, TimePoint(timestamp.tv_sec * 1s + timestamp.tv_usec * 1us));
	}

	v4l2_plane plane = {};
};

} /* namespace */

BufferQueue::BufferQueue(VideoDevice &video, const Raster &raster, const Storage &storage)
	: video_(video), storage_(storage), rasterBytes_(storage.stride * raster.size.height), marks_(raster, storage),
	  type_(video.caps().isMultiplanar() ? V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE : V4L2_BUF_TYPE_VIDEO_CAPTURE)
{
}

BufferQueue::~BufferQueue()
{
	recycler_ = {};
	video_.ioctl(VIDIOC_STREAMOFF, &type_);
}

Error BufferQueue::failure(std::string_view action, int result) const
{
	const char *cure = "the kernel's log may say why";
	if (result == -ENODEV || result == -ENXIO)
		cure = "the device has gone; check that its driver is still bound";
	else if (result == -ENOMEM)
		cure = "reserve more contiguous memory, with cma= on the kernel's command line";
	else if (result == -EBUSY)
		cure = "stop the other program that uses it";
	else if (result == -ERANGE)
		cure = "add the mode's pixel clock, which the kernel's log gives, to link-frequencies in the overlay";
	else if (result == -EPIPE)
		cure = "the formats along the graph disagree; compare them with 'media-ctl -p'";

	return error(-result, "{}: cannot {}: {}; {}", video_.deviceNode(), action, strerror(-result), cure);
}

/* Not through libcamera, which logs a refusal as an error. */
Status BufferQueue::request(unsigned int count)
{
	v4l2_requestbuffers wanted = {};
	wanted.count = count;
	wanted.type = type_;
	wanted.memory = memoryType_;

	const int result = video_.ioctl(VIDIOC_REQBUFS, &wanted);
	if (result < 0 || wanted.count < count)
		return failure(fmt::format("allocate {} buffers of {} lines", count, storage_.size.height),
			       result < 0 ? result : -ENOMEM);
	return {};
}

Result<BufferMemory> BufferQueue::allocateOne(const Device *heap, unsigned int index)
{
	Descriptor descriptor(type_, memoryType_, index);
	if (const int result = video_.ioctl(VIDIOC_QUERYBUF, &descriptor); result < 0)
		return failure("query a buffer", result);

	Result<BufferMemory> memory =
		heap ? BufferMemory::fromHeap(heap->fd(), descriptor.size(), rasterBytes_)
		     : BufferMemory::fromDriver(video_.fd(), descriptor.mapOffset(), descriptor.size(), rasterBytes_);
	if (!memory)
		return failure("get a buffer's memory", -memory.error().code);
	return memory;
}

Status BufferQueue::allocateFrom(const Device *heap)
{
	slots_.clear();
	memoryType_ = heap ? V4L2_MEMORY_DMABUF : V4L2_MEMORY_MMAP;
	PARCAM_TRY(request(Receiver::kBufferCount));

	for (unsigned int index = 0; index < Receiver::kBufferCount; index++) {
		Result<BufferMemory> memory = allocateOne(heap, index);
		PARCAM_TRY(memory);
		slots_.push_back({ std::move(*memory) });

		/* Only now does a driver find out whether it can reach a heap's memory. */
		PARCAM_TRY(queue(index));
	}

	return {};
}

Status BufferQueue::allocate()
{
	for (const char *name : kHeaps) {
		const std::string path = fmt::format("/dev/dma_heap/{}", name);
		if (access(path.c_str(), F_OK) != 0)
			continue;

		const Result<Device> heap = Device::open(path, kHeapNode);
		const Status status = heap ? allocateFrom(&*heap) : heap.error();
		if (status) {
			LOG(ParcamCapture, Debug) << "Frames are read in place, from " << path;
			return {};
		}

		LOG(ParcamCapture, Debug) << "Not using the heap '" << name << "': " << status.error().message;
	}

	LOG(ParcamCapture, Debug) << "Frames are copied from the driver's buffers";
	return allocateFrom(nullptr);
}

Status BufferQueue::start()
{
	if (const int result = video_.ioctl(VIDIOC_STREAMON, &type_); result < 0)
		return failure("start streaming", result);

	recycler_ = std::jthread([this](const std::stop_token &stop) { recycle(stop); });
	return {};
}

Status BufferQueue::queue(unsigned int index)
{
	Slot &slot = slots_[index];
	slot.memory.arm(marks_);

	Descriptor descriptor(type_, memoryType_, index);
	if (memoryType_ == V4L2_MEMORY_DMABUF)
		(descriptor.multiPlanar() ? descriptor.plane.m.fd : descriptor.m.fd) = slot.memory.dmaBuf();

	{
		const std::scoped_lock lock(mutex_);
		slot.queuedAt = systemTimebase().now();
	}

	if (const int result = video_.ioctl(VIDIOC_QBUF, &descriptor); result < 0)
		return failure("queue a buffer", result);
	return {};
}

void BufferQueue::recycle(const std::stop_token &stop)
{
	/* With a real-time priority inherited from its maker, it could keep that thread waiting. */
	const sched_param ordinary = {};
	pthread_setschedparam(pthread_self(), SCHED_OTHER, &ordinary);
	pthread_setname_np(pthread_self(), "parcam-recycle");

	std::unique_lock lock(mutex_);
	while (recycling_ && wakeRecycler_.wait(lock, stop, [this] { return !released_.empty(); })) {
		const unsigned int index = released_.popFront();

		lock.unlock();
		Status queued = queue(index);
		lock.lock();
		recycling_ = std::move(queued);
	}
}

Result<std::optional<EventQueue::Filled>> BufferQueue::dequeue()
{
	Descriptor descriptor(type_, memoryType_);
	const int result = video_.ioctl(VIDIOC_DQBUF, &descriptor);

	std::unique_lock lock(mutex_);
	PARCAM_TRY(recycling_);
	if (result == -EAGAIN)
		return std::nullopt;
	if (result < 0 || descriptor.index >= slots_.size())
		return failure("take a frame", result < 0 ? result : -EINVAL);

	Slot &slot = slots_[descriptor.index];
	EventQueue::Filled frame;
	frame.sequence = descriptor.sequence;
	frame.timestamp = descriptor.time();
	frame.afterUnderrun = slot.queuedAt > std::exchange(lastFilled_, frame.timestamp);
	if ((descriptor.flags & V4L2_BUF_FLAG_TSTAMP_SRC_MASK) == V4L2_BUF_FLAG_TSTAMP_SRC_SOE)
		frame.stamp = EventQueue::Stamp::Start;
	lock.unlock();

	slot.held = true;
	if (descriptor.flags & V4L2_BUF_FLAG_ERROR)
		release(descriptor.index);
	else
		frame.buffer = { descriptor.index, descriptor.payload(slot.memory.readable()), storage_ };
	return frame;
}

RasterBuffer BufferQueue::fetch(const RasterBuffer &buffer)
{
	const std::span<const uint8_t> arrived = marks_.arrived(slots_[buffer.index].memory.read());
	const ptrdiff_t size = std::clamp<ptrdiff_t>(arrived.data() + arrived.size() - buffer.data.data(), 0,
						     std::ssize(buffer.data));
	return { buffer.index, buffer.data.first(size), buffer.storage };
}

void BufferQueue::release(unsigned int index)
{
	if (index >= slots_.size() || !std::exchange(slots_[index].held, false))
		return;

	{
		const std::scoped_lock lock(mutex_);
		released_.push(index);
	}
	wakeRecycler_.notify_one();
}

} /* namespace parcam::capture::v4l2 */
