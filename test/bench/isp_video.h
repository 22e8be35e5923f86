/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What video gives up beside a still of the same frame */

#pragma once

#include <span>

#include "parcam/image/image.h"

namespace parcam::bench {

/* Of the scenes, and of the folder's vivid ones if it has any. */
Status printVideo(const std::string &folder, std::span<const image::Image> scenes);

} /* namespace parcam::bench */
