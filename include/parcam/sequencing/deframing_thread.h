/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Reads and deframes a receiver's buffers, away from the thread that times the writes */

#pragma once

#include <condition_variable>
#include <deque>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "parcam/capture/deframer.h"

namespace parcam::sequencing {

/* A frame has ended. If it has a buffer, that is the caller's to release. */
struct Arrival {
	uint32_t sequence = 0;
	std::optional<unsigned int> buffer;
	Result<capture::Frame> frame;
	/* It found a backlog, so the receiver may have had no buffer for the frames before it. */
	bool behind = false;
};

class DeframingThread
{
public:
	/* It wakes the receiver each time that a frame is done. */
	DeframingThread(capture::Receiver &receiver, const Raster &raster);
	/* Waits for the frame in hand. */
	~DeframingThread();

	DeframingThread(const DeframingThread &) = delete;
	DeframingThread &operator=(const DeframingThread &) = delete;

	void queue(const capture::FrameEnd &end);
	/* The next frame that is done, in the order of queueing. Its rows are valid while its buffer is held. */
	std::optional<Arrival> take();

private:
	void run();
	Arrival deframe(const capture::FrameEnd &end);

	capture::Receiver &receiver_;
	/* One for each buffer, since a frame's rows may lie in its deframer. */
	std::vector<capture::Deframer> deframers_;

	std::mutex mutex_;
	std::condition_variable changed_;
	/* The first is in hand. */
	std::deque<capture::FrameEnd> waiting_;
	std::deque<Arrival> done_;
	bool ending_ = false;

	std::thread thread_;
};

} /* namespace parcam::sequencing */
