/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The Highway targets that are built. Include it before any of Highway. */

#pragma once

/*
 * The kernels need whole 16-byte blocks, which the one-lane HWY_SCALAR lacks.
 * Highway shuns HWY_EMU128 before GCC 12.3 for an aliasing bug, which the build
 * avoids with -fno-strict-aliasing.
 */
#define HWY_BROKEN_EMU128 0

#include <hwy/detect_compiler_arch.h>

/* Every arm64 processor has NEON, and few cameras have anything wider. */
#if HWY_ARCH_ARM_A64
#define HWY_COMPILE_ONLY_STATIC
#endif

/* Highway numbers x86 targets from the best down, in the lowest bits. */
#define HWY_DISABLED_TARGETS                                                          \
	((HWY_AVX3 - 1) | HWY_SSSE3 | (HWY_SSSE3 << 1) | (HWY_SSSE3 << 2) | HWY_SVE | \
	 HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
