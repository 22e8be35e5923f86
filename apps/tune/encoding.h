/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Bytes as UTF-8 text */

#pragma once

#include <string>
#include <string_view>

#include "parcam/base/result.h"

namespace parcam::tune {

/* Of a file in UTF-8, or in UTF-16 with a byte-order mark. The mark is dropped. */
Result<std::string> decodeText(std::string_view bytes, const std::string &path);

/* For text that holds file names, which may be any bytes. What is not UTF-8 becomes U+FFFD. */
std::string validUtf8(std::string_view bytes);

} /* namespace parcam::tune */
