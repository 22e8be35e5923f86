/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Highway targets that benchmarks time */

#pragma once

#include "targets.h"

#include <hwy/targets.h>

namespace parcam::bench {

/* Read once, since choosing a target hides the others. */
inline const int64_t kUsableTargets = (hwy::SupportedTargets() | HWY_STATIC_TARGET) & HWY_TARGETS;

enum class Vectors : uint8_t {
	Widest,
	Of128Bits,
};

/* Among those that are built and supported. */
inline int64_t bestTarget(Vectors vectors)
{
	const int64_t targets = vectors == Vectors::Widest ? kUsableTargets : kUsableTargets & ~(HWY_AVX2 | HWY_AVX3);
	return targets & -targets;
}

} /* namespace parcam::bench */
