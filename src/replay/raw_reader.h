/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The raw file reader as a module, so that LibRaw is loaded only into programs that replay */

#pragma once

#include "parcam/base/module.h"
#include "parcam/image/raw_file.h"

namespace parcam::replay {

struct RawReader {
	static constexpr const char *kFile = "src/replay/raw_reader.so";
	static constexpr const char *kSymbol = "parcamRawReader";

	decltype(&image::loadRaw) load;
};

} /* namespace parcam::replay */
