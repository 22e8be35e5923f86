/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The time from which each request's frame may be exposed */

#pragma once

#include <mutex>
#include <span>

#include "parcam/base/ring.h"
#include "parcam/board/board.h"
#include "parcam/sequencing/plan.h"

namespace parcam::trigger {

class Trigger
{
public:
	/* The function is called after each edge, on any thread. */
	Trigger(board::TriggerMode mode, board::Hardware &hardware, std::function<void()> wake);
	~Trigger() { stop(); }

	Status start();
	void stop();
	bool enabled() const { return mode_ != board::TriggerMode::None; }

	/*
	 * Notes when new requests came, and gives each new edge to the first that has none. Returns true
	 * the first time that an edge is ignored because it came within a frame of the one before.
	 */
	bool update(std::span<const sequencing::Target> waiting, const sensor::Laws &laws);

	/* None while the request waits for its edge. */
	std::optional<TimePoint> timeOf(uint32_t request) const;
	/* Whether an exposure that begins then comes after the request's trigger. */
	bool allows(uint32_t request, TimePoint begin) const { return timeOf(request) && *timeOf(request) <= begin; }
	std::optional<TimePoint> edgeOf(uint32_t request) const;

private:
	struct Entry {
		uint32_t request = 0;
		TimePoint time;
	};

	TimePoint queuedAt(uint32_t request) const;

	const board::TriggerMode mode_;
	const Timebase &time_;
	bus::EdgeInput *const input_;
	const std::function<void()> wake_;
	bool listening_ = false;
	bool overrun_ = false;

	/* The last request of each batch that came together. Both are longer than libcamera's queue. */
	Ring<Entry, 64> queued_;
	Ring<Entry, 64> edges_;

	std::mutex mutex_;
	/* The first edges since the last update. A contact that bounces gives many more. */
	Ring<TimePoint, 16> newEdges_;
};

} /* namespace parcam::trigger */
