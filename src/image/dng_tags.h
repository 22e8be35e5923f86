/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The tags of a DNG, through libtiff */

#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "byte_source.h"

namespace parcam::image {

/* The Make of a picture that a simulated camera took. */
inline constexpr const char *kSimulatorMake = "parcam simulator";

/*
 * LibRaw does not tell a missing tag from its default, and looks for one only where the standard
 * puts it. These are from whichever directory their writer chose. What is damaged counts as missing.
 */
struct DngTags {
	static DngTags read(const ByteSource &source);

	/* By libtiff's TIFFTAG_ and EXIFTAG_ numbers. */
	std::vector<double> numbers(uint32_t tag) const;
	std::optional<double> number(uint32_t tag) const;
	std::string text(uint32_t tag) const;

	std::map<uint32_t, std::vector<double>> numeric;
	std::map<uint32_t, std::string> textual;
};

} /* namespace parcam::image */
