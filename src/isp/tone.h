/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tone curve, by byte shuffles instead of gathers */

#pragma once

#include "lines.h"
#include "tone_table.h"

namespace parcam::isp {

/* From values of 0 to 32767 to tones, in place. */
void applyTone(const ToneTable &table, int16_t *plane, size_t count);

} /* namespace parcam::isp */
