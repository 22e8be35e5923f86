/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* An IPA module that wraps parcam's, and repeats or loses its answers as PARCAM_IPA_FAULT says */

#include <dlfcn.h>
#include <memory>
#include <stdlib.h>

#include <libcamera/ipa/ipa_module_info.h>

#include "parcam/base/paths.h"

#include "ipa/interface/wire.h"

namespace parcam::test {
namespace {

using libcamera::ControlList;

std::unique_ptr<wire::IPAParcamInterface> loadRealIpa()
{
	void *module = dlopen((paths::ipaFolder() + "/ipa_parcam.so").c_str(), RTLD_NOW);
	void *create = module ? dlsym(module, "ipaCreate") : nullptr;
	if (!create)
		abort();

	libcamera::IPAInterface *ipa = reinterpret_cast<libcamera::IPAInterface *(*)()>(create)();
	return std::unique_ptr<wire::IPAParcamInterface>(static_cast<wire::IPAParcamInterface *>(ipa));
}

class FaultyIpa final : public wire::IPAParcamInterface
{
public:
	FaultyIpa()
	{
		real_->requestQueued.connect(this, [this](uint32_t request, const wire::IPAPlan &plan) {
			if (fault_ != "lose" || request != kLostRequest)
				answer(requestQueued, request, plan);
		});
		real_->frameProcessed.connect(this, &FaultyIpa::answerFrame);
		real_->stopped.connect(this, [this] { stopped.emit(); });
	}

	int32_t init(const libcamera::IPASettings &settings, const libcamera::SharedFD &params,
		     const libcamera::SharedFD &statistics, bool simulated, std::string *message) override
	{
		return real_->init(settings, params, statistics, simulated, message);
	}

	int32_t configure(const wire::IPAConfigInfo &info, libcamera::ControlInfoMap *offered) override
	{
		return real_->configure(info, offered);
	}

	int32_t start(const ControlList &list) override { return real_->start(list); }
	void stop() override { real_->stop(); }

	void queueRequest(uint32_t request, const ControlList &list) override { real_->queueRequest(request, list); }

	void processFrame(const std::vector<uint32_t> &request, const wire::IPAFrameInfo &info) override
	{
		real_->processFrame(request, info);
	}

private:
	static constexpr uint32_t kLostRequest = 6;

	template<typename Signal, typename... Arguments>
	void answer(Signal &signal, const Arguments &...arguments)
	{
		signal.emit(arguments...);
		if (fault_ == "repeat")
			signal.emit(arguments...);
	}

	void answerFrame(uint32_t sequence, bool taken, const wire::IPAPlan &plan, const ControlList &metadata)
	{
		answer(frameProcessed, sequence, taken, plan, metadata);
	}

	const std::string fault_ = getenv("PARCAM_IPA_FAULT");
	const std::unique_ptr<wire::IPAParcamInterface> real_ = loadRealIpa();
};

} /* namespace */
} /* namespace parcam::test */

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
	return new ::parcam::test::FaultyIpa();
}
}

} /* namespace libcamera */
