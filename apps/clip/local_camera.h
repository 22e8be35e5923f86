/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A camera run in this process: its frames, its algorithms and its ISP, without the pipeline handler */

#pragma once

#include <functional>

#include "parcam/board/board.h"
#include "parcam/image/image.h"
#include "parcam/isp/statistics.h"
#include "parcam/sequencing/plan.h"

#include "ipa/controller.h"

namespace parcam::clip {

struct StreamSetup {
	size_t modeIndex = 0;
	/* Empty is the camera's own. */
	std::string tuningFile{};
	/* Of the sRGB picture. Empty leaves the frames unrendered, and only metered. */
	Size pictureSize{};
	/* In force from the first frame on. */
	libcamera::ControlList controls{ libcamera::controls::controls };
};

/* Valid during the visit. */
struct Frame {
	const sensor::Mode &mode;
	const sequencing::FrameInfo &info;
	RawRows rows;
	/* What the IPA reports to an application. */
	const libcamera::ControlList &metadata;
	const isp::Params &params;
	const isp::Statistics &statistics;
	const image::Image &picture;
};

enum class Next : uint8_t {
	Continue,
	Stop,
};

using FrameVisitor = std::function<Result<Next>(const Frame &frame)>;

/* Opens the camera, real, simulated or replayed, and streams under AE and AWB until the visitor stops or fails. */
Status stream(const board::Camera &camera, const StreamSetup &setup, const FrameVisitor &visit);

} /* namespace parcam::clip */
