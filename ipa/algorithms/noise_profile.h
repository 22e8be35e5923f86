/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The sensor's noise at any gain */

#pragma once

#include <algorithm>

#include "parcam/isp/params.h"

namespace parcam::ipa {

/* What the picture shows as mid grey, where white is 1. */
inline constexpr double kMidGrey = 0.18;

/* In fractions of the largest raw value. The defaults are 5000 electrons at full scale, and 2.5 of read noise. */
struct NoiseProfile {
	/* Dark current adds shot noise, though the black level takes its signal away. */
	isp::NoiseLevel at(double gain, double darkSignal = 0.0) const
	{
		const double variance = read * gain * read * gain + floor * floor + shot * gain * darkSignal;
		return { static_cast<float>(shot * gain), static_cast<float>(std::max(variance, step * step / 12)) };
	}

	double shot = 2e-4;
	double read = 5e-4;
	double floor = 0.0;
	/* One code of the mode in use. A profile from a deeper mode knows nothing of its rounding. */
	double step = 0.0;
};

} /* namespace parcam::ipa */
