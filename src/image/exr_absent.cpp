/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* What takes the place of exr.cpp in a build without OpenEXR */

#include "codecs.h"

namespace parcam::image {

Result<LinearImage> readExr(const std::string &)
{
	return error(ENOTSUP, "this parcam was built without OpenEXR; install libopenexr-dev and build it with "
			      "-Dopenexr=enabled, or convert the picture to a 16-bit PNG");
}

} /* namespace parcam::image */
