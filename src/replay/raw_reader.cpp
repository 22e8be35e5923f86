/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The raw file reader as a module, so that LibRaw is loaded only into programs that replay */

#include "raw_reader.h"

PARCAM_MODULE_ENTRY parcam::replay::RawReader parcamRawReader{ parcam::image::loadRaw };
