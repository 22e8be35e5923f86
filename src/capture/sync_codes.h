/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Lines between Sony's SAV and EAV codes */

#pragma once

#include <span>

#include "parcam/capture/receiver.h"

namespace parcam::capture {

/* Points lines at the samples of each valid line. A damaged line is left null. */
Status findSyncCodedLines(const Raster &raster, const RasterBuffer &buffer,
			  std::span<const uint8_t *> lines);

} /* namespace parcam::capture */
