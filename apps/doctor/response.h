/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The delays and the gain law, which every sensor has, measured on an ordinary scene */

#pragma once

#include "instruments.h"

namespace parcam::doctor {

/* The picture's origin and the invalid frames are settled. */
void checkResponse(LiveInstruments &instruments, live::RawCapturer &capturer);

} /* namespace parcam::doctor */
