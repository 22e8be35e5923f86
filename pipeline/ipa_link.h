/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera's IPA module, and the memory shared with it */

#pragma once

#include <memory>

#include <libcamera/internal/pipeline_handler.h>
#include <libcamera/internal/shared_mem_object.h>
#include <libcamera/ipa/parcam_ipa_proxy.h>

#include "parcam/board/board.h"
#include "parcam/isp/params.h"
#include "parcam/isp/statistics.h"

#include "ipa/interface/wire.h"

namespace parcam::pipeline {

class IpaLink
{
public:
	static Result<std::unique_ptr<IpaLink>> create(libcamera::PipelineHandler &handler,
						       const board::Camera &camera);

	/* Returns the controls on offer. */
	Result<libcamera::ControlInfoMap> configure(const sensor::ModeRequest &mode,
						    const libcamera::ColorSpace &colourSpace);
	Status start(const libcamera::ControlList &controls);

	wire::IPAProxyParcam &proxy() { return *proxy_; }
	const isp::Params &params() const { return *params_; }
	isp::Statistics &statistics() { return *statistics_; }

private:
	IpaLink() = default;

	libcamera::SharedMemObject<isp::Params> params_{ "parcam-params" };
	libcamera::SharedMemObject<isp::Statistics> statistics_{ "parcam-statistics" };
	std::unique_ptr<wire::IPAProxyParcam> proxy_;
};

/*
 * Those of an application's controls that are on offer and have the right type
 * and shape. Reading any other would abort the IPA.
 */
libcamera::ControlList acceptedControls(const libcamera::ControlList &controls,
					const libcamera::ControlInfoMap &offered);

} /* namespace parcam::pipeline */
