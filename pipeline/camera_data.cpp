/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* One camera's state in the pipeline handler */

#include "pipeline/camera_data.h"

#include <libcamera/control_ids.h>
#include <libcamera/property_ids.h>

#include "parcam/base/resources.h"
#include "parcam/sequencing/pacer.h"

#include "pipeline/accepted_controls.h"
#include "pipeline/formats.h"
#include "pipeline/log.h"

namespace parcam::pipeline {

namespace {

namespace controls = libcamera::controls;
namespace properties = libcamera::properties;

/* One mode's controls, with the frame rates of all: start() chooses between them. */
libcamera::ControlInfoMap offeredControls(const libcamera::ControlInfoMap &one, const ModeOptions &modes)
{
	libcamera::ControlInfoMap::Map map(one.begin(), one.end());
	libcamera::ControlInfo &limits = map.at(&controls::FrameDurationLimits);

	int64_t min = limits.min().get<int64_t>();
	int64_t max = std::llround(toMicroseconds(sequencing::Pacer::kLongestInterval));
	for (const ModeOption &option : modes) {
		/* Rounded down as libcamerasrc rounds its caps, or it would take 60 fps for too fast. */
		min = std::min(min, static_cast<int64_t>(toMicroseconds(nominalFrameDuration(option.mode) + 1ns)));
		max = std::max<int64_t>(max, std::llround(toMicroseconds(frameDurations(option.mode).max)));
	}

	limits = libcamera::ControlInfo(min, max, limits.def());
	return { std::move(map), controls::controls };
}

} /* namespace */

CameraData::CameraData(libcamera::PipelineHandler *handler, board::Camera camera)
	: Private(handler), board_(std::make_shared<board::Camera>(std::move(camera))), guard_(board_->id)
{
}

Status CameraData::init()
{
	setProperties();
	return applySetup({ modesForPicture(*board_, {}, {}), {} });
}

std::set<libcamera::Stream *> CameraData::streams()
{
	std::set<libcamera::Stream *> all;
	for (libcamera::Stream &stream : streams_)
		all.insert(&stream);
	return all;
}

void CameraData::setProperties()
{
	/* In the order of Cfa and of board::Location. */
	constexpr std::array kFilters{ properties::draft::RGGB, properties::draft::GRBG, properties::draft::GBRG,
				       properties::draft::BGGR, properties::draft::MONO };
	constexpr std::array kLocations{ properties::CameraLocationFront, properties::CameraLocationBack,
					 properties::CameraLocationExternal };

	const sensor::Properties &sensor = board_->sensor->properties();
	const Cfa cfa = board_->sensor->modes().front().format.cfa;

	properties_.set(properties::Model, sensor.name);
	properties_.set(properties::Location, kLocations[static_cast<size_t>(board_->location)]);
	properties_.set(properties::Rotation, board_->rotation);
	properties_.set(properties::UnitCellSize,
			libcamera::Size(sensor.pixelNanometres.width, sensor.pixelNanometres.height));
	properties_.set(properties::PixelArraySize, libcamera::Size(sensor.pixelArray.width, sensor.pixelArray.height));
	properties_.set(properties::PixelArrayActiveAreas, { wire::pack(sensor.activeArea) });
	properties_.set(properties::draft::ColorFilterArrangement, kFilters[static_cast<size_t>(cfa)]);
	/* No mode bins, so all are equally sensitive. */
	properties_.set(properties::SensorSensitivity, 1.0F);
}

/* A worker that has died or fallen behind is replaced, once. What it knew is lost with it. */
Status CameraData::withIpa(const std::function<Status()> &calls)
{
	if (ipa_) {
		const Status status = calls();
		if (status)
			return {};
		LOG(Parcam, Warning) << board_->id << ": " << status.error().message << ". Starting it afresh";
	}

	mode_ = nullptr;
	keepControls_ = false;
	ipa_.reset();
	Result<std::unique_ptr<IpaLink>> ipa = IpaLink::create(*pipe(), *board_);
	PARCAM_TRY(ipa);
	ipa_ = std::move(*ipa);

	const Status status = calls();
	if (!status)
		ipa_.reset();
	return status;
}

Status CameraData::configureIpa(const ModeOption &mode)
{
	/* The IPA works the sensor's way up. */
	std::vector<libcamera::Size> outputs;
	for (const isp::OutputFormat &output : setup_.outputs) {
		const auto [width, height] = output.size;
		outputs.push_back(setup_.transpose ? libcamera::Size(height, width) : libcamera::Size(width, height));
	}

	const sensor::ModeRequest &request = mode.request;
	const wire::IPAConfigInfo info(request.index, request.flips.horizontal, request.flips.vertical,
				       wire::pack(request.window), setup_.colourSpace.toString(), outputs,
				       keepControls_, wire::pack(board_->night));

	const Result<libcamera::ControlInfoMap> offered = ipa_->configure(info);
	PARCAM_TRY(offered);

	mode_ = &mode;
	keepControls_ = true;
	controlInfo_ = offeredControls(*offered, setup_.modes);
	properties_.set(properties::ScalerCropMaximum,
			controlInfo_.at(&controls::ScalerCrop).max().get<libcamera::Rectangle>());
	return {};
}

Status CameraData::applySetup(const Setup &setup)
{
	setup_ = setup;
	mode_ = nullptr;
	return withIpa([this] { return configureIpa(setup_.modes.front()); });
}

Status CameraData::acquire()
{
	/* rpicam-apps and Picamera2 pass their tuning on in this. */
	if (const char *file = getenv("LIBCAMERA_RPI_TUNING_FILE"); file && *file)
		LOG(Parcam, Warning) << board_->id << ": ignoring " << file << ", which is for the Pi's ISP. "
				     << "parcam takes its tuning from the board file's tuning key, now "
				     << board_->tuningFile;

	return board_->open();
}

void CameraData::release()
{
	keepControls_ = false;
	timing_.resetLimits();
	guard_.movedOn();
	board_->close();
}

Status CameraData::configure(Configuration &config)
{
	active_ = {};
	guard_.movedOn();

	for (unsigned int i = 0; i < config.size(); i++) {
		config[i].setStream(&streams_[i]);
		if (isRaw(config[i]))
			active_.raw = &streams_[i];
		else
			active_.processed.push_back(&streams_[i]);
	}

	return applySetup(config.setup());
}

Status CameraData::start(const libcamera::ControlList *controls)
{
	const libcamera::ControlList accepted =
		acceptedControls(controls ? *controls : libcamera::ControlList(), controlInfo_);

	timing_.takeLimits(accepted);
	const sensor::Range<Duration> limits = timing_.limits();
	const ModeOption *mode = limits.max > 0s ? &modeForRate(setup_.modes, limits) : &setup_.modes.front();

	const auto startIpa = [&]() -> Status {
		if (mode != mode_)
			PARCAM_TRY(configureIpa(*mode));
		return ipa_->start(accepted);
	};
	PARCAM_TRY(withIpa(startIpa));

	const Status status = catchShortage([&] { return startSession(mode->mode); });
	if (status)
		guard_.started(heldAtHighestRate());
	else
		stop();
	return status;
}

Status CameraData::startSession(const sensor::Mode &mode)
{
	timing_.start(mode.laws);
	session_ = std::make_unique<Session>(*pipe(), *board_, *ipa_, timing_, active_);
	session_->failed.connect(&guard_, &HangGuard::failed);

	auto capture = std::make_unique<sequencing::CaptureThread>(sequencing::FrameSource::create(*board_, mode));
	return session_->start(std::move(capture), mode, setup_);
}

std::optional<Duration> CameraData::heldAtHighestRate() const
{
	const int64_t least = controlInfo_.at(&controls::FrameDurationLimits).min().get<int64_t>();
	const Duration shortest = static_cast<double>(least) * 1us;
	return timing_.limits().max == shortest ? std::optional(shortest) : std::nullopt;
}

Status CameraData::queue(libcamera::Request *request)
{
	if (!session_)
		return error(EACCES, "a request came while the camera was stopping");

	guard_.queued();
	return session_->queue(request, acceptedControls(request->controls(), controlInfo_));
}

void CameraData::stop()
{
	session_.reset();
	guard_.stopped();

	if (ipa_->lost())
		ipa_.reset();
}

} /* namespace parcam::pipeline */
