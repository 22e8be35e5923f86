/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The ISP in plain floating point, a whole picture at a time */

#pragma once

#include <vector>

#include "frames.h"

namespace parcam::isp::test {

/* In the order of Pixels, from 0 to 255 and not rounded. */
std::vector<double> reference(const RawFrame &raw, const Params &params,
			      const OutputFormat &output, Flips mirror = {}, unsigned int pixelAspect = 1);
/* The one stage alone, from and to Layout::Rgb. */
std::vector<double> referenceSharpening(const std::vector<double> &rgb, Size size, const Sharpening &sharpening);

/* Also fails on a mean error that rounding does not explain. */
testing::AssertionResult near(const Pixels &actual, const std::vector<double> &expected,
			      double tolerance);
testing::AssertionResult near(const std::vector<double> &actual, const std::vector<double> &expected, double tolerance);

} /* namespace parcam::isp::test */
