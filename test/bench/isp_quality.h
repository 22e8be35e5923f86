/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How well a demosaic restores photographs */

#pragma once

#include <span>

#include "parcam/image/image.h"

namespace parcam::bench {

/* Mean colour PSNR in dB, leaving out a border of eight pixels. */
struct Quality {
	double isp = 0.0;
	double bilinear = 0.0;
};

Result<Quality> demosaicQuality(std::span<const image::Image> scenes);

} /* namespace parcam::bench */
