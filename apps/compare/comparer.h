/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Runs the same frames, or the same scene, through several tunings */

#pragma once

#include <atomic>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "parcam/board/board.h"

#include "apps/tune/placement.h"

namespace parcam::compare {

inline constexpr size_t kMaxTunings = 12;
inline constexpr size_t kDefaultLiveFrames = 100;

struct Job {
	/* The clip's path. Empty for a camera, which its id names. */
	std::string clip;
	/* Each tuning gets a new camera, so that a simulated one starts from its seed. */
	std::function<Result<board::Camera>()> makeCamera;
	/* None is the camera's own. */
	std::vector<std::string> tunings;
	/* The default for a clip is its length. */
	std::optional<size_t> frames;
	/* NAME=VALUE */
	std::vector<std::string> controls;
	/* The default is where the picture has most detail. */
	std::optional<tune::Point> cropCentre;
	/* Either may be empty. */
	std::string report;
	std::string csv;
};

/* Called after each frame with words such as "frame 3 of 100, tuning 1 of 2". */
using Progress = std::function<void(const std::string &place)>;

/* Checks all that it can first. If it is interrupted, the files hold the frames so far. */
Status run(const Job &job, const std::atomic<bool> &interrupted, const Progress &progress);

} /* namespace parcam::compare */
