/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The keys in which tuning files differ */

#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "parcam/base/yaml.h"

namespace parcam::compare {

struct KeyDifference {
	/* Such as "agc.target". A list is one value. */
	std::string key;
	/* One for each document, and missing where that leaves the key out. */
	std::vector<std::optional<std::string>> values;
};

/* Spelling is no difference: neither letter case, the order of keys, 0.50 for 0.5, nor "on" for "true". */
std::vector<KeyDifference> differingKeys(std::span<const yaml::Document> documents);

} /* namespace parcam::compare */
