/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's IPA module, and the memory shared with it */

#pragma once

#include <memory>

#include <libcamera/base/signal.h>
#include <libcamera/base/timer.h>

#include <libcamera/internal/pipeline_handler.h>
#include <libcamera/internal/shared_mem_object.h>
#include <libcamera/ipa/parcam_ipa_proxy.h>

#include "parcam/board/board.h"
#include "parcam/isp/params.h"
#include "parcam/isp/statistics.h"

#include "ipa/interface/wire.h"
#include "pipeline/open_calls.h"

namespace parcam::pipeline {

/* It lives in the pipeline handler's thread, and so do its signals. */
class IpaLink
{
public:
	static Result<std::unique_ptr<IpaLink>> create(libcamera::PipelineHandler &handler,
						       const board::Camera &camera);

	/* Returns the controls on offer. */
	Result<libcamera::ControlInfoMap> configure(const wire::IPAConfigInfo &info);
	Status start(const libcamera::ControlList &controls);
	/* No signal follows. An in-process IPA is waited for, since a thread cannot be killed. */
	void stop();

	/*
	 * After a stop() that went unanswered, as after an error from configure() or
	 * start(), the link must be replaced: libcamera would misread a late answer.
	 */
	bool lost() const { return lost_; }

	/* Answered by planChanged. */
	void queueRequest(uint32_t request, const libcamera::ControlList &controls);
	/* With the frame's statistics in place. Answered by planChanged, then by frameTaken or framePassed. */
	void processFrame(std::optional<uint32_t> request, const sequencing::FrameInfo &info);

	libcamera::Signal<const sequencing::Plan &> planChanged;
	/* The parameters are ready, and this is the request's metadata. */
	libcamera::Signal<const libcamera::ControlList &> frameTaken;
	libcamera::Signal<> framePassed;
	/* No signal follows, until the next start(). */
	libcamera::Signal<Error> failed;

	const isp::Params &params() const { return *params_; }
	isp::Statistics &statistics() { return *statistics_; }

private:
	IpaLink() = default;

	void connect();
	void frameProcessed(uint32_t sequence, bool taken, const wire::IPAPlan &plan,
			    const libcamera::ControlList &metadata);
	void await(OpenCalls::Call call);
	bool answered(OpenCalls::Call call);
	void tick();
	void giveUp(Error failure);

	libcamera::SharedMemObject<isp::Params> params_{ "parcam-params" };
	libcamera::SharedMemObject<isp::Statistics> statistics_{ "parcam-statistics" };
	std::unique_ptr<wire::IPAProxyParcam> proxy_;
	bool lost_ = false;

	OpenCalls calls_;
	libcamera::Timer ticker_;
	unsigned int silentTicks_ = 0;
};

} /* namespace parcam::pipeline */
