/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Which of a sensor's modes serve a configuration */

#pragma once

#include <optional>
#include <vector>

#include <libcamera/camera.h>

#include "parcam/board/board.h"

namespace parcam::pipeline {

struct ModeOption {
	sensor::ModeRequest request;
	sensor::Mode mode;
};

/* Modes that show the same picture at different frame rates, the preferred first. */
using ModeOptions = std::vector<ModeOption>;

/* Exactly what was asked for, or none. A depth of 16 stands for any. */
ModeOptions modesFor(const board::Camera &camera, Flips flips, const libcamera::SensorConfiguration &wanted);
/* The nearest in size, then in depth. */
ModeOptions modesForRaw(const board::Camera &camera, Flips flips, Size size, unsigned int bitDepth);
/*
 * Those that show the whole view: of exactly that size, or else of the default size, which
 * the ISP scales. Then any that are faster and have pixels enough, whatever their view.
 */
ModeOptions modesForPicture(const board::Camera &camera, Flips flips, Size size);

/* The first whose frames can last that long; or else the slowest that is too fast; or else the fastest. */
const ModeOption &modeForRate(const ModeOptions &options, sensor::Range<Duration> frameDuration);

/* The size at which a mode's whole picture has square pixels. */
Size pictureSize(const sensor::Mode &mode);

sensor::Range<Duration> frameDurations(const sensor::Mode &mode);
/* The shortest, but that 29.97 fps counts as 30. */
Duration nominalFrameDuration(const sensor::Mode &mode);

} /* namespace parcam::pipeline */
