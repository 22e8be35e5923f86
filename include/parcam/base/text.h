/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Text as people type it, read the same in every locale */

#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "parcam/base/geometry.h"

namespace parcam {

std::string lowercase(std::string_view text);
std::string_view trimmed(std::string_view text);

/* Decimal with a point and an optional exponent, or hexadecimal after 0x. */
std::optional<double> parseNumber(std::string_view text);

/* WIDTHxHEIGHT */
std::optional<Size> parseSize(std::string_view text);

/* "a, b or c" */
std::string alternatives(std::span<const std::string_view> names);

/* The name that text is most likely a misspelling of, if any is close. */
std::optional<std::string_view> nearest(std::string_view text,
					std::span<const std::string_view> names);

} /* namespace parcam */
