/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The IPA module: the controller behind libcamera's IPA interface */

#include <sstream>
#include <sys/mman.h>

#include <libcamera/logging.h>

#include <libcamera/ipa/ipa_module_info.h>

#include "parcam/sensor/recording.h"

#include "ipa/controller.h"
#include "ipa/interface/wire.h"
#include "ipa/log.h"
#include "ipa/provenance.h"
#include "ipa/tuning.h"

namespace parcam::ipa {

namespace {

template<typename T>
struct Unmap {
	void operator()(T *object) const { munmap(object, sizeof(T)); }
};

template<typename T>
using Mapped = std::unique_ptr<T, Unmap<T>>;

template<typename T>
Mapped<T> map(const libcamera::SharedFD &fd)
{
	void *memory = mmap(nullptr, sizeof(T), PROT_READ | PROT_WRITE, MAP_SHARED, fd.get(), 0);
	return Mapped<T>(memory == MAP_FAILED ? nullptr : static_cast<T *>(memory));
}

class IPAParcam final : public wire::IPAParcamInterface
{
public:
	int32_t init(const libcamera::IPASettings &settings, const libcamera::SharedFD &params,
		     const libcamera::SharedFD &statistics, bool simulated, std::string *message) override;
	int32_t configure(const wire::IPAConfigInfo &info, libcamera::ControlInfoMap *offered) override;

	int32_t start(const ControlList &list) override
	{
		controller_->start(list);
		return 0;
	}

	void stop() override { stopped.emit(); }

	void queueRequest(uint32_t request, const ControlList &list) override
	{
		controller_->queueRequest(request, list);
		requestQueued.emit(request, wire::pack(controller_->plan()));
	}

	void processFrame(const std::vector<uint32_t> &request, const wire::IPAFrameInfo &info) override
	{
		ControlList metadata(controls::controls);
		const bool taken = controller_->process(request.empty() ? std::nullopt : std::optional(request.front()),
							wire::unpack(info), *statistics_, *params_, metadata);
		passOnLog();
		frameProcessed.emit(info.sequence, taken, wire::pack(controller_->plan()), metadata);
	}

private:
	Status load(const libcamera::IPASettings &settings);
	void passOnLog();

	std::unique_ptr<sensor::Description> sensor_;
	std::unique_ptr<Controller> controller_;
	bool simulated_ = false;
	Mapped<isp::Params> params_;
	Mapped<isp::Statistics> statistics_;
};

bool isolated()
{
	return std::string_view(program_invocation_short_name) == "parcam_ipa_proxy";
}

/* libcamera closes an isolated module's standard error, so there its log is kept for the pipeline to print. */
std::ostringstream &isolatedLog()
{
	/* Never freed, since libcamera logs until the process has ended. */
	static auto *const stream = new std::ostringstream();
	return *stream;
}

void IPAParcam::passOnLog()
{
	if (!isolated() || isolatedLog().view().empty())
		return;

	const std::string lines = isolatedLog().str();
	isolatedLog().str({});
	logged.emit(lines);
}

Status IPAParcam::load(const libcamera::IPASettings &settings)
{
	if (!params_ || !statistics_)
		return error(ENOMEM, "cannot map the ISP's parameters and statistics");

	const Result<yaml::Document> entry = yaml::Document::parse(settings.sensorModel, "the sensor's entry");
	PARCAM_TRY(entry);
	sensor_ = sensor::fromEntry(entry->root());
	PARCAM_TRY(entry->finish());

	const Result<yaml::Document> tuning = loadTuning(settings.configurationFile, sensor_->properties().name);
	PARCAM_TRY(tuning);
	Result<std::unique_ptr<Controller>> controller = Controller::create(*tuning);
	PARCAM_TRY(controller);
	controller_ = std::move(*controller);

	const std::string_view name = sensor_->properties().name;
	if (const auto warning = otherSensorWarning(tuning->root(), sensor::isKnown(name) ? name : "",
						    sensor_->fullPicture().size()))
		LOG(ParcamTuning, Warning) << *warning;
	return {};
}

int32_t IPAParcam::init(const libcamera::IPASettings &settings, const libcamera::SharedFD &params,
			const libcamera::SharedFD &statistics, bool simulated, std::string *message)
{
	if (isolated())
		libcamera::logSetStream(&isolatedLog());

	simulated_ = simulated;
	params_ = map<isp::Params>(params);
	statistics_ = map<isp::Statistics>(statistics);

	const Status status = load(settings);
	if (status)
		return 0;

	*message = status.error().message;
	return -status.error().code;
}

int32_t IPAParcam::configure(const wire::IPAConfigInfo &info, libcamera::ControlInfoMap *offered)
{
	const Result<sensor::Mode> mode = sensor_->mode(
		{ info.modeIndex, { info.flipHorizontal, info.flipVertical }, wire::unpack(info.window), true });
	const std::optional<libcamera::ColorSpace> colourSpace = libcamera::ColorSpace::fromString(info.colourSpace);
	if (!mode || !colourSpace)
		return -EINVAL;

	Configuration configuration = Configuration::of(*sensor_, *mode);
	configuration.colourSpace = *colourSpace;
	configuration.simulated = simulated_;
	configuration.night = wire::unpack(info.night);
	for (const libcamera::Size &size : info.outputs)
		configuration.outputs.push_back({ size.width, size.height });

	libcamera::ControlInfoMap::Map map =
		info.keepControls ? controller_->changeMode(configuration) : controller_->configure(configuration);
	*offered = libcamera::ControlInfoMap(std::move(map), controls::controls);
	return 0;
}

} /* namespace */

} /* namespace parcam::ipa */

namespace libcamera {

extern "C" {

const IPAModuleInfo ipaModuleInfo = {
	IPA_MODULE_API_VERSION,
	::parcam::wire::kVersion,
	"parcam",
	"parcam",
};

IPAInterface *ipaCreate()
{
	return new ::parcam::ipa::IPAParcam();
}
}

} /* namespace libcamera */
