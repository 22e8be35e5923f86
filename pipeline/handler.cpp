/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The pipeline handler, which registers itself with libcamera when it is loaded */

#include <sys/sysmacros.h>

#include <libcamera/camera_manager.h>
#include <libcamera/property_ids.h>

#include <libcamera/internal/pipeline_handler.h>

#include "parcam/base/resources.h"
#include "parcam/board/board.h"

#include "pipeline/buffers.h"
#include "pipeline/camera_data.h"
#include "pipeline/log.h"

namespace parcam::pipeline {

namespace {

using libcamera::Camera;
using libcamera::CameraConfiguration;
using libcamera::PipelineHandlerFactory;

CameraData &dataOf(Camera *camera)
{
	return *static_cast<CameraData *>(camera->_d());
}

template<typename Call>
int returnCode(Camera *camera, Call call)
{
	const Status status = catchShortage([&] { return call(dataOf(camera)); });
	return status ? 0 : report(camera->id(), status.error());
}

/*
 * libcamerify finds a camera by this number. WirePlumber 0.5.8 wants one from every camera, and
 * hides the V4L2 device that has it, so a camera with no node takes one past V4L2's own.
 */
int64_t systemDevice(const board::Camera &camera, unsigned int index)
{
	constexpr unsigned int kVideoMajor = 81;
	constexpr unsigned int kVideoMinors = 256;

	const std::optional<dev_t> node = camera.hardware ? camera.hardware->videoDevice() : std::nullopt;
	return node.value_or(makedev(kVideoMajor, kVideoMinors + index));
}

class PipelineHandlerParcam final : public libcamera::PipelineHandler
{
public:
	using PipelineHandler::PipelineHandler;

	~PipelineHandlerParcam() override
	{
		if (owner == this)
			owner = nullptr;
	}

	bool match(libcamera::DeviceEnumerator *enumerator) override;

	std::unique_ptr<CameraConfiguration>
	generateConfiguration(Camera *camera, libcamera::Span<const libcamera::StreamRole> roles) override
	{
		return Configuration::generate(dataOf(camera).board(), roles);
	}

	int configure(Camera *camera, CameraConfiguration *config) override
	{
		return returnCode(camera, [&](CameraData &data) {
			return data.configure(*static_cast<Configuration *>(config));
		});
	}

	int exportFrameBuffers(Camera *camera, libcamera::Stream *stream, FrameBuffers *buffers) override
	{
		Result<FrameBuffers> allocated = allocateBuffers(stream->configuration());
		if (!allocated)
			return report(camera->id(), allocated.error());

		*buffers = std::move(*allocated);
		return static_cast<int>(buffers->size());
	}

	int start(Camera *camera, const libcamera::ControlList *controls) override
	{
		return returnCode(camera, [&](CameraData &data) { return data.start(controls); });
	}

protected:
	int queueRequestDevice(Camera *camera, libcamera::Request *request) override
	{
		return returnCode(camera, [&](CameraData &data) { return data.queue(request); });
	}

	void stopDevice(Camera *camera) override { dataOf(camera).stop(); }

	bool acquireDevice(Camera *camera) override
	{
		return returnCode(camera, [](CameraData &data) { return data.acquire(); }) == 0;
	}

	void releaseDevice(Camera *camera) override { dataOf(camera).release(); }

private:
	/* libcamera makes handlers until one fails to match, and more on hotplug. One has the board. */
	static inline const PipelineHandlerParcam *owner = nullptr;
};

/* These sensors cannot be enumerated: the board file says what is there. */
bool PipelineHandlerParcam::match([[maybe_unused]] libcamera::DeviceEnumerator *enumerator)
{
	if (owner)
		return false;

	Result<board::Board> board = catchShortage([] { return board::fromEnvironment(); });
	if (!board) {
		LOG(Parcam, Error) << board.error().message;
		return false;
	}

	for (unsigned int index = 0; index < board->size(); index++) {
		auto data = std::make_unique<CameraData>(this, std::move((*board)[index]));
		const std::string id = data->board()->id;

		/* libcamera would abort. */
		const Status status = manager_->get(id)
					      ? error(EEXIST, "another camera has this id; change it in the board file")
					      : catchShortage([&] { return data->init(); });
		if (!status) {
			report(id, status.error());
			continue;
		}

		data->properties_.set(libcamera::properties::SystemDevices, { systemDevice(*data->board(), index) });

		const std::set<libcamera::Stream *> streams = data->streams();
		registerCamera(Camera::create(std::move(data), id, streams));
		owner = this;
	}

	return owner == this;
}

REGISTER_PIPELINE_HANDLER(PipelineHandlerParcam, "parcam")

} /* namespace */

} /* namespace parcam::pipeline */
