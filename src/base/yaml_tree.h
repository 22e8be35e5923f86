/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A parsed YAML file, with line numbers */

#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "parcam/base/yaml.h"

namespace parcam::yaml {

struct Value {
	enum class Kind : uint8_t {
		Null,
		Scalar,
		List,
		Mapping,
	};

	Kind kind = Kind::Null;
	Place place;
	/* Set on the children of a mapping. */
	std::string key;
	std::string text;
	std::vector<Value> children;
	/* The keys that readers have asked this mapping for. */
	std::vector<std::string> knownKeys;
	bool read = false;
};

Result<Value> parseTree(std::string_view text, const std::string &name);
/* See Document::overlay(). The upper tree's files are numbered from firstFile on. */
void overlayTree(Value &lower, Value upper, unsigned int firstFile);
std::string dumpTree(const Value &value);

} /* namespace parcam::yaml */
