/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Fits AWB's classifier, and scores it on scenes that the fit has not seen */

#pragma once

#include "examples.h"

namespace parcam::awb {

/* Which whites a classifier chooses among. */
enum class Axis : uint8_t {
	AlongTheCurve,
	AcrossTheCurve,
};

ipa::IlluminantClassifier fitClassifier(std::span<const Example> examples, Axis axis);

/* In degrees. */
struct Errors {
	static Errors of(std::vector<double> errors);

	size_t cases = 0;
	double median = 0.0;
	double mean = 0.0;
	double worstQuarter = 0.0;
};

/* Prints AWB's errors with classifiers that were fitted without each example's run. Returns the real scenes'. */
Errors printCrossValidation(std::span<const Example> examples);

} /* namespace parcam::awb */
