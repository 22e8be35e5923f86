/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A video node's buffers, mapped once */

#pragma once

#include <condition_variable>
#include <mutex>
#include <optional>
#include <thread>

#include "parcam/capture/event_queue.h"

#include "buffer_memory.h"
#include "nodes.h"

namespace parcam::capture::v4l2 {

/*
 * Nothing that grows with the frame is done on the thread that times the writes
 * to the sensor. fetch() is for another, and released buffers go back to the
 * driver on a thread of this class's own.
 */
class BufferQueue
{
public:
	BufferQueue(VideoDevice &video, const Raster &raster, const Storage &storage);
	~BufferQueue();

	BufferQueue(const BufferQueue &) = delete;
	BufferQueue &operator=(const BufferQueue &) = delete;

	/* And gives them all to the driver. */
	Status allocate();
	Status start();

	/* The next frame that the driver has filled, if any. A damaged one has no buffer. */
	Result<std::optional<EventQueue::Filled>> dequeue();
	RasterBuffer fetch(const RasterBuffer &buffer);
	void release(unsigned int index);

private:
	struct Slot {
		BufferMemory memory;
		bool held = false;
		TimePoint queuedAt{};
	};

	/* From a dma-buf heap or, without one, from the driver. */
	Status allocateFrom(const Device *heap);
	Result<BufferMemory> allocateOne(const Device *heap, unsigned int index);
	Status request(unsigned int count);
	Status queue(unsigned int index);
	void recycle(const std::stop_token &stop);
	Error failure(std::string_view action, int result) const;

	VideoDevice &video_;
	Storage storage_;
	size_t rasterBytes_;
	RowMarks marks_;
	v4l2_buf_type type_;
	v4l2_memory memoryType_ = V4L2_MEMORY_MMAP;
	std::vector<Slot> slots_;
	TimePoint lastFilled_{};

	/* Guards these, and each slot's queuedAt. */
	std::mutex mutex_;
	Ring<unsigned int, Receiver::kBufferCount> released_;
	Status recycling_;

	std::condition_variable_any wakeRecycler_;
	std::jthread recycler_;
};

} /* namespace parcam::capture::v4l2 */
