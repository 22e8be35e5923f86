/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Meters a frame, and fills a request's buffers from it on a thread of its own */

#pragma once

#include <condition_variable>
#include <memory>
#include <mutex>
#include <optional>

#include <libcamera/base/signal.h>
#include <libcamera/base/thread.h>

#include "parcam/isp/isp.h"

#include "pipeline/buffers.h"

namespace parcam::pipeline {

class Processor final : private libcamera::Thread
{
public:
	/* A request may leave out any of its camera's streams. */
	struct Destinations {
		std::shared_ptr<const Mapping> raw;
		/* The sensor's, or more. */
		unsigned int rawDepth = 0;
		std::array<std::shared_ptr<const Mapping>, isp::Config::kMaxOutputs> processed;
	};

	/* The parameters and the statistics are the IPA's, between frames. */
	static Result<std::unique_ptr<Processor>> create(const isp::Config &config, const isp::Params &params,
							 isp::Statistics &statistics);

	/* Waits for the frame in hand. */
	~Processor() override;

	/* In the caller's thread, with no frame in hand: it is over sooner than another thread would wake. */
	void meter(RawRows rows) { isp_->meter(rows, params_, statistics_); }
	/* One frame at a time. */
	/* For a frame that no request takes. The next may be merged with it. */
	void pass(RawRows rows) { isp_->render(rows, params_, {}); }
	void queue(RawRows rows, const Destinations &destinations);

	/* Emitted in the processor's thread. */
	libcamera::Signal<Status> done;

private:
	Processor(isp::Config config, std::unique_ptr<isp::Isp> isp, const isp::Params &params,
		  isp::Statistics &statistics);

	void run() override;
	void process(RawRows rows, const Destinations &destinations);

	const isp::Config config_;
	const std::unique_ptr<isp::Isp> isp_;
	const isp::Params &params_;
	isp::Statistics &statistics_;

	std::mutex mutex_;
	std::condition_variable changed_;
	std::optional<std::pair<RawRows, Destinations>> job_;
	bool ending_ = false;
};

} /* namespace parcam::pipeline */
