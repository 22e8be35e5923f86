/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A comparison as one page, with all that it needs inside */

#pragma once

#include "results.h"

namespace parcam::compare {

/* What fills a column of the page, with that many tunings side by side. */
Size cropSize(size_t tunings);

/* The whole picture reduced, and under it that part at full size. */
Result<std::string> pictureMarkup(const image::Image &picture, Rect crop);

std::string page(const Results &results);

} /* namespace parcam::compare */
