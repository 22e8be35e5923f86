/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The fixed offset of each pixel, on sensors small enough for the ISP to hold them all */

#pragma once

#include "steps.h"

namespace parcam::tune {

/* Whether these darks, which have the same settings, show such a pattern. One frame cannot tell it from noise. */
bool needsDarkFrame(const Stack &darks);

/* Also gives the black level, hot pixels and the noise at black. The columns' offsets are part of the frame. */
void measureDarkFrame(const std::vector<Stack> &stacks, Calibration &calibration);

/* Finds the offsets that the darks clipped at zero, from how far those pixels lie below their neighbours in flats. */
void completeDarkFrame(const std::vector<Stack> &flats, Calibration &calibration);

} /* namespace parcam::tune */
