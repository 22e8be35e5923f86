/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's IPA module, and the memory shared with it */

#include "pipeline/ipa_link.h"

#include <string.h>
#include <tuple>

#include <libcamera/control_ids.h>

#include <libcamera/internal/ipa_manager.h>

#include "parcam/base/resources.h"

#include "pipeline/log.h"

namespace parcam::pipeline {

namespace {

/*
 * libcamera does not say when an IPA's worker dies, so only its silence tells.
 * That is counted in ticks of this thread: however long an application blocks
 * it, or the process is stopped, one tick passes and the answers are then read.
 */
constexpr std::chrono::milliseconds kIpaTick = 100ms;
constexpr unsigned int kIpaPatienceTicks = 30;

/* The list of a mode's values does not survive the way from an isolated IPA. Those on offer have no gaps. */
libcamera::ControlInfoMap withModeLists(const libcamera::ControlInfoMap &offered)
{
	libcamera::ControlInfoMap::Map map(offered.begin(), offered.end());

	for (auto &[control, info] : map) {
		if (control->enumerators().empty())
			continue;

		std::vector<libcamera::ControlValue> modes;
		for (int32_t mode = info.min().get<int32_t>(); mode <= info.max().get<int32_t>(); mode++)
			modes.emplace_back(mode);
		info = libcamera::ControlInfo(modes, info.def());
	}

	return { std::move(map), libcamera::controls::controls };
}

} /* namespace */

Result<std::unique_ptr<IpaLink>> IpaLink::create(libcamera::PipelineHandler &handler,
						 const board::Camera &camera)
{
	std::unique_ptr<IpaLink> link(new IpaLink());
	if (!link->params_ || !link->statistics_)
		return error(ENOMEM, "cannot allocate memory to share with the IPA module");

	link->proxy_ = compat::createIpa<wire::IPAProxyParcam>(handler, wire::kVersion);
	if (!link->proxy_)
		return error(ENOENT,
			     "libcamera cannot load ipa_parcam.so or start its worker; check that both are installed, "
			     "and that this process may make user namespaces");

	link->connect();

	std::string message = "the IPA module does not answer; check that its worker runs";
	const int ret = link->proxy_->init({ camera.tuningFile, camera.sensorEntry }, link->params_.fd(),
					   link->statistics_.fd(), camera.simulated, &message);
	if (ret)
		return Error{ -ret, message };

	return link;
}

void IpaLink::connect()
{
	ticker_.timeout.connect(this, &IpaLink::tick);
	proxy_->logged.connect(&relayLog);
	proxy_->stopped.connect(this, [this] { lost_ = false; });

	proxy_->requestQueued.connect(this, [this](uint32_t request, const wire::IPAPlan &plan) {
		if (answered({ OpenCalls::Kind::QueueRequest, request }))
			planChanged.emit(wire::unpack(plan));
	});

	proxy_->frameProcessed.connect(this, &IpaLink::frameProcessed);
}

Result<libcamera::ControlInfoMap> IpaLink::configure(const wire::IPAConfigInfo &info)
{
	libcamera::ControlInfoMap offered;
	if (const int ret = proxy_->configure(info, &offered))
		return error(-ret, "cannot configure the IPA module: {}", strerror(-ret));
	return withModeLists(offered);
}

Status IpaLink::start(const libcamera::ControlList &controls)
{
	const Result<int> ret = catchShortage([&]() -> Result<int> { return proxy_->start(controls); });
	if (!ret) {
		/* libcamera takes the thread that it could not make for running, and would abort in the destructor. */
		std::ignore = proxy_.release();
		return ret.error();
	}

	if (*ret)
		return error(-*ret, "cannot start the IPA module: {}", strerror(-*ret));
	return {};
}

void IpaLink::stop()
{
	calls_.clear();
	ticker_.stop();

	/* Until the module says that it has stopped. */
	lost_ = true;
	proxy_->stop();
}

void IpaLink::queueRequest(uint32_t request, const libcamera::ControlList &controls)
{
	await({ OpenCalls::Kind::QueueRequest, request });
	proxy_->queueRequest(request, controls);
}

void IpaLink::processFrame(std::optional<uint32_t> request, const sequencing::FrameInfo &info)
{
	await({ OpenCalls::Kind::ProcessFrame, info.sequence });
	proxy_->processFrame(request ? std::vector{ *request } : std::vector<uint32_t>(), wire::pack(info));
}

void IpaLink::frameProcessed(uint32_t sequence, bool taken, const wire::IPAPlan &plan,
			     const libcamera::ControlList &metadata)
{
	if (!answered({ OpenCalls::Kind::ProcessFrame, sequence }))
		return;

	planChanged.emit(wire::unpack(plan));
	if (taken)
		frameTaken.emit(metadata);
	else
		framePassed.emit();
}

/* An answer ends the silence, and a further call does not. */
void IpaLink::await(OpenCalls::Call call)
{
	if (calls_.empty()) {
		silentTicks_ = 0;
		ticker_.start(kIpaTick);
	}
	calls_.open(call);
}

bool IpaLink::answered(OpenCalls::Call call)
{
	const OpenCalls::Answer answer = calls_.answer(call);
	if (answer == OpenCalls::Answer::OutOfTurn) {
		giveUp(error(EPIPE, "a message to or from the IPA module was lost"));
		return false;
	}
	if (answer == OpenCalls::Answer::Stale)
		return false;

	silentTicks_ = 0;
	if (calls_.empty())
		ticker_.stop();
	return true;
}

void IpaLink::tick()
{
	if (++silentTicks_ < kIpaPatienceTicks)
		ticker_.start(kIpaTick);
	else
		giveUp(error(EPIPE, "the IPA module stopped answering; it hangs, or its worker has died"));
}

void IpaLink::giveUp(Error failure)
{
	calls_.clear();
	ticker_.stop();
	failed.emit(std::move(failure));
}

} /* namespace parcam::pipeline */
