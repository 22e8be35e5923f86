/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A recorded frame's values, exact, as the text of its DNG's ImageDescription */

#pragma once

#include "parcam/image/raw_file.h"

namespace parcam::image {

/* Empty if the image is no frame of a clip. */
std::string clipStamp(const RawImage &image);

/* Leaves the image as it is if the text is no stamp. An error gives the cause alone; the caller adds the file. */
Status readClipStamp(std::string_view text, RawImage &image);

} /* namespace parcam::image */
