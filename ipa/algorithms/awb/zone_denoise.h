/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Takes the noise out of the zones' colours */

#pragma once

#include <span>

#include "parcam/isp/params.h"
#include "parcam/isp/statistics.h"

namespace parcam::ipa {

/*
 * Averages each noisy zone of the grid with those around it that differ by no more than noise. In poor light, a grey
 * wall would otherwise look like many coloured things.
 */
void denoiseZones(std::span<isp::Statistics::Zone> zones, const isp::NoiseLevel &noise);

} /* namespace parcam::ipa */
