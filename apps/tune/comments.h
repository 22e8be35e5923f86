/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The comments of a tuning file that is written again */

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace parcam::tune {

/* The lines of comment at the head of a file, which often hold its licence. */
std::vector<std::string> leadingComments(std::string_view text);

/* Puts each of the old text's other comments above its section in the new text, which writeTuning() made. */
std::string carryComments(std::string_view old, std::string text);

} /* namespace parcam::tune */
