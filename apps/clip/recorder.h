/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Saves a camera's raw frames as a clip, one DNG a frame */

#pragma once

#include <atomic>

#include "local_camera.h"

namespace parcam::clip {

struct RecordingJob {
	std::string folder;
	/* Without it, until the interrupt. */
	std::optional<size_t> frames{};
	StreamSetup setup{};
};

struct RecordingResult {
	size_t saved = 0;
	/* Between those: frames that the sensor sent, and that did not arrive whole or in time. */
	size_t dropped = 0;
	/* What ended it early, other than the interrupt. The saved frames are whole all the same. */
	Status status;
};

/* Called after each frame, from the thread that writes. */
using RecordingProgress = std::function<void(size_t saved)>;

RecordingResult record(const board::Camera &camera, const RecordingJob &job, const std::atomic<bool> &interrupted,
		       const RecordingProgress &progress);

} /* namespace parcam::clip */
