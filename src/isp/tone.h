/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tone curve, by byte shuffles instead of gathers */

#pragma once

#include "lines.h"
#include "tone_table.h"

namespace parcam::isp {

/* From planes of even and odd columns, with values from 0 to 32767, to bytes in their order. */
void applyTone(const ToneTable &table, Line<int16_t> in, size_t cells, uint8_t *out);

} /* namespace parcam::isp */
