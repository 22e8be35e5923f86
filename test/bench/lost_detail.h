/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* How much of a scene's detail a picture of it shows */

#pragma once

#include "parcam/image/linear.h"

namespace parcam::bench {

struct DetailScore {
	/* The percentage of the blocks with detail whose picture does not follow it. */
	double lost = 0.0;
	/* The rank correlation of the blocks' means: 1 if brighter parts stay brighter. */
	double order = 0.0;
	/* The codes between the 1st and the 99th percentile of luma. */
	double spread = 0.0;
};

/*
 * The picture shows the middle of the scene. Both are reduced to 320 columns and cut into 16x16 blocks. A block has
 * detail if the scene varies in it by 0.1 stop. Luma follows that if it correlates by 0.8, at 12 codes a stop or more.
 */
DetailScore scoreDetail(const image::LinearImage &scene, const image::Image &picture);

} /* namespace parcam::bench */
