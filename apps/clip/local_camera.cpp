/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera run in this process: its frames, its algorithms and its ISP, without the pipeline handler */

#include "local_camera.h"

#include <poll.h>

#include "parcam/board/night_switch.h"
#include "parcam/isp/isp.h"
#include "parcam/sequencing/capture_thread.h"

#include "ipa/tuning.h"

namespace parcam::clip {

namespace {

/* As many as an application has by default. */
constexpr uint32_t kQueuedRequests = 4;

Result<sequencing::Capture> awaitCapture(sequencing::CaptureThread &thread)
{
	for (pollfd ready{ thread.fd(), POLLIN, 0 };; poll(&ready, 1, -1)) {
		Result<std::optional<sequencing::Capture>> capture = thread.take();
		PARCAM_TRY(capture);
		if (*capture)
			return std::move(**capture);
	}
}

Status run(const board::Camera &camera, const StreamSetup &setup, ipa::Controller &controller,
	   const FrameVisitor &visit)
{
	const sensor::Mode &mode = camera.sensor->modes()[setup.modeIndex];
	ipa::Configuration configuration = ipa::Configuration::of(*camera.sensor, mode);
	configuration.simulated = camera.simulated;
	configuration.night = camera.night;
	isp::Config config{ .input = mode.format, .mirror = {}, .outputs = {}, .pixelAspect = mode.rowSkip };
	if (setup.pictureSize.area()) {
		configuration.outputs.push_back(setup.pictureSize);
		config.outputs.push_back(
			{ .layout = isp::Layout::Rgb, .size = setup.pictureSize, .use = isp::Use::Video });
	}

	const Result<std::unique_ptr<isp::Isp>> isp = isp::Isp::create(config);
	PARCAM_TRY(isp);
	image::Image picture{ setup.pictureSize, std::vector<uint8_t>(setup.pictureSize.area() * 3) };
	const isp::OutputBuffer output{ { { picture.rgb.data(), size_t{ picture.size.width } * 3 } } };
	const auto params = std::make_unique<isp::Params>();
	const auto statistics = std::make_unique<isp::Statistics>();

	const libcamera::ControlList none(libcamera::controls::controls);
	controller.configure(configuration);
	controller.start(setup.controls);
	for (uint32_t request = 0; request < kQueuedRequests; request++)
		controller.queueRequest(request, none);

	std::optional<board::NightSwitch> night;
	if (camera.night)
		night.emplace(camera.hardware->wiring(), *camera.night);

	sequencing::CaptureThread thread(sequencing::FrameSource::create(camera, mode));

	const auto followPlan = [&] {
		const sequencing::Plan plan = controller.plan();
		thread.mailbox().setPlan(plan);
		return night ? night->set(plan.night) : Status();
	};
	PARCAM_TRY(followPlan());
	PARCAM_TRY(thread.begin());

	while (true) {
		const Result<sequencing::Capture> capture = awaitCapture(thread);
		PARCAM_TRY(capture);

		libcamera::ControlList metadata = none;
		(*isp)->meter(capture->rows, *params, *statistics);
		const bool taken = controller.process(capture->request, capture->info, *statistics, *params, metadata);
		if (taken)
			controller.queueRequest(*capture->request + kQueuedRequests, none);
		PARCAM_TRY(followPlan());
		if (!taken) {
			thread.mailbox().release(capture->buffer);
			continue;
		}

		(*isp)->render(capture->rows, *params, { &output, config.outputs.size() });
		const Result<Next> next = visit({ mode, capture->info, capture->rows, metadata, *params, *statistics,
						  picture });
		PARCAM_TRY(next);
		if (*next == Next::Stop)
			return {};
		thread.mailbox().release(capture->buffer);
	}
}

} /* namespace */

Status stream(const board::Camera &camera, const StreamSetup &setup, const FrameVisitor &visit)
{
	const Result<yaml::Document> tuning = ipa::loadTuning(
		setup.tuningFile.empty() ? camera.tuningFile : setup.tuningFile, camera.sensor->properties().name);
	PARCAM_TRY(tuning);
	const Result<std::unique_ptr<ipa::Controller>> controller = ipa::Controller::create(*tuning);
	PARCAM_TRY(controller);

	PARCAM_TRY(camera.open());
	const Status status = run(camera, setup, **controller, visit);
	camera.close();
	return status;
}

} /* namespace parcam::clip */
